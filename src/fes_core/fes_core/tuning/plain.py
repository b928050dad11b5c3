"""Groups of settings in the form that is quickest to read at every sample."""

from functools import cache
from typing import TypeVar, cast

from fes_core.settings import Settings

P = TypeVar("P", bound=Settings)


@cache
def plain(record: P) -> P:
    """Copy a record into slots. A pydantic model's fields take several times longer to read."""
    values = dict(record)
    copy = type(type(record).__name__, (), {"__slots__": tuple(values)})()
    for name, value in values.items():
        setattr(copy, name, plain(value) if isinstance(value, Settings) else value)
    return cast(P, copy)
