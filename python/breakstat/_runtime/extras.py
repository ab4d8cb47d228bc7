"""Optional dependencies."""

import importlib
from types import ModuleType
from typing import Any

from .._types import DataFrame


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"This needs {module.partition('.')[0]}; install it, or breakstat's extra [{extra}]."
        ) from error


def make_frame(data: Any, index: Any = None) -> DataFrame:
    frame: DataFrame = import_extra("pandas", "frame").DataFrame(data, index)
    return frame
