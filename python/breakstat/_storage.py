"""How public objects are pickled: as a version, and fields that name no private class."""

import dataclasses
from typing import Any, ClassVar

from ._migrations import PICKLE_VERSION, migrate


def _fields_of(record: Any) -> dict[str, Any]:
    if dataclasses.is_dataclass(record):
        return {f.name: getattr(record, f.name) for f in dataclasses.fields(record) if f.init}
    return dict(record._asdict())


class Stored:
    _records: ClassVar[tuple[tuple[str, type], ...]] = ()
    """The fields that hold a private record, with its class. They are pickled as dictionaries."""

    def __getstate__(self) -> dict[str, Any]:
        records = {name: _fields_of(getattr(self, name)) for name, _ in self._records}
        return {**vars(self), **records, "_version": PICKLE_VERSION}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        state = migrate(type(self).__name__, stored)
        vars(self).update(state, **{name: kind(**state[name]) for name, kind in self._records})


def publish(namespace: dict[str, Any]) -> None:
    """Make a package the home of its public classes and functions, so that pickles name it."""
    for name in namespace["__all__"]:
        if callable(namespace[name]):
            namespace[name].__module__ = namespace["__name__"]
