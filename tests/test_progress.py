"""A call gives its result whatever becomes of its progress bar."""

import io
import os
import sys

import pytest
import tqdm.utils

import breakstat as bs
from breakstat._runtime import progress as _progress
from support import run_python

NILE = bs.datasets.nile()

# tqdm reads its variables when it is imported. The second bar shows that no lock was left held.
TWO_BARS = """
    import io, sys, threading
    from breakstat._runtime.progress import Progress
    def work():
        with Progress(True) as bar:
            bar(0.5)
    sys.stderr = io.StringIO()
    work()
    other = threading.Thread(target=work, daemon=True)
    other.start()
    other.join(30)
    print(other.is_alive(), "Traceback" in sys.stderr.getvalue(), "50%" in sys.stderr.getvalue())
"""


@pytest.mark.skipif(not hasattr(tqdm.utils, "envwrap"), reason="this tqdm reads no variables")
@pytest.mark.parametrize(
    ("variables", "shown"),
    [
        ("DISABLE=1", False),
        ("DELAY=100", False),
        ("ASCII=1", False),
        ("NCOLS=wide", False),
        ("GUI=1 WRITE_BYTES=1 FILE=log MINITERS=100 LOCK_ARGS=x TOTAL=7 INITIAL=3", True),
        ("NCOLS=70 POSITION=1 COLOUR=red UNIT_SCALE=1 LEAVE=1 BAR_FORMAT={x}", True),
    ],
)
def test_tqdm_variables_never_break_a_call(variables, shown):
    environment = dict(f"TQDM_{pair}".split("=") for pair in variables.split())
    assert run_python(TWO_BARS, TQDM_MININTERVAL="0", **environment) == f"False False {shown}"


def closed_stream():
    with open(os.devnull, "w") as stream:
        return stream


class BrokenPipe(io.StringIO):
    def isatty(self):
        return True

    def write(self, text):
        raise BrokenPipeError


@pytest.mark.parametrize("progress", [True, None])
@pytest.mark.parametrize("stream", [None, closed_stream(), BrokenPipe()])
def test_result_is_the_same_without_a_usable_stderr(stream, progress, monkeypatch):
    expected = bs.cusum_test(NILE, rng=1, progress=False)
    monkeypatch.setattr(_progress, "_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    assert bs.cusum_test(NILE, rng=1, progress=progress) == expected
    with _progress.Progress(progress) as bar:
        bar(0.5)
