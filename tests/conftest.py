import json
import os
from pathlib import Path

import hypothesis
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

from breakstat._runtime.backend import INSTRUCTION_SET, instruction_sets, use_instruction_set

matplotlib.use("Agg")
hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")

REFERENCE = json.loads((Path(__file__).parent / "data" / "r-packages.json").read_text())


def pytest_configure():
    """The processes that share the tests inherit these, so that idle threads take no core."""
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(params=list(REFERENCE))
def reference(request):
    """A series, with the values that R packages give for it."""
    return REFERENCE[request.param]


@pytest.fixture
def use_core():
    """A function that switches the package to the core for an instruction set."""
    yield use_instruction_set
    use_instruction_set(INSTRUCTION_SET)


@pytest.fixture(params=instruction_sets())
def instruction_set(request, use_core):
    use_core(request.param)
    return request.param


@pytest.fixture
def rng():
    return np.random.default_rng(2008)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
