import importlib
import json
import sys
from pathlib import Path

import hypothesis
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

from support import instruction_sets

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


@pytest.fixture(params=list(REFERENCE))
def reference(request):
    """A series, with the values that R packages give for it."""
    return REFERENCE[request.param]


@pytest.fixture
def use_core(monkeypatch):
    """A function that switches the package to the core for an instruction set."""

    def switch(name):
        core = importlib.import_module(f"breakstat._core_{name}")
        for module_name, module in list(sys.modules.items()):
            if module_name.startswith("breakstat.") and hasattr(module, "core"):
                monkeypatch.setattr(module, "core", core)

    return switch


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
