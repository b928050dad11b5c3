"""How per-sample numerics are compiled, and how they keep their state."""

import hashlib
import math
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from struct import Struct
from typing import Any, TypeVar, cast

import numpy as np

from fes_core.tuning.record import Parameters
from fes_estimation.lean_numba import numba

F = TypeVar("F", bound=Callable[..., Any])

Record = Any
"""One element of a structured array, whose fields a kernel reads and writes as attributes."""

Records = Any
"""A structured array."""

# Quicker than parsing. A word too many does no harm, since only loaded modules count.
IMPORT = re.compile(r"^(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile a function on its first call, and keep the result on disk where that is possible.

    Numba watches only the kernel's own file, though it compiles in the functions and constants of
    others. It names its files after the function, so the name gets a digest of all those sources.
    """
    name, digest = function.__qualname__, _sources_digest(function.__module__)
    function.__qualname__ = f"{name}.{digest}"
    try:
        compiled = numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast(F, numba.njit(error_model="numpy")(function))
    stem = Path(function.__code__.co_filename).stem
    for path in Path(compiled.stats.cache_path).glob(f"{stem}.{name}[.-]*.nb[ic]"):
        if digest not in path.name:
            with suppress(OSError):
                path.unlink()
    return cast(F, compiled)


def _sources_digest(module: str) -> str:
    """Hash a module, and every module of this project that it imports, directly or not."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imports = _read_module(name)
            waiting += [each for each in imports if each.startswith("fes_") and each in sys.modules]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


@cache
def _read_module(name: str) -> tuple[str, list[str]]:
    """Return a loaded module's source, and the names that its imports may stand for."""
    module = sys.modules[name]
    source = Path(module.__file__).read_text(encoding="utf-8") if module.__file__ else ""
    imports = []
    for origin, listed in IMPORT.findall(source):
        names = re.findall(r"[\w.]+", listed)
        if origin:
            with suppress(ImportError):  # A line of text that only looks like a relative import.
                origin = resolve_name(origin, module.__package__)
            names = [origin, *(f"{origin}.{each}" for each in names)]
        imports += names
    return source, imports


def specialise(function: F, *examples: Any) -> F:
    """Fix a kernel's argument types, so that no call looks them up or compiles another version."""
    return cast(F, cast(Any, function).compile(tuple(numba.typeof(value) for value in examples)))


def inner(function: F) -> F:
    """Let kernels call a function. Python can call it too, uncompiled."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True}
    return cast(F, numba.extending.register_jitable(**options)(function))


def layout(**fields: Any) -> np.dtype[np.void]:
    """Declare a record. Each field is a type, another layout, or a type with a shape."""
    return np.dtype(list(fields.items()), align=True)


def parameters_layout(parameters: type[Parameters]) -> np.dtype[np.void]:
    """Declare a record with an algorithm's parameters, under their own names."""
    return layout(**{name: field.annotation for name, field in parameters.model_fields.items()})


def set_parameters(record: Record, parameters: Parameters) -> None:
    """Give a record's field `tuning` the values of the parameters."""
    record["tuning"] = tuple(value for _, value in parameters)


def packing(record: np.dtype[np.void]) -> Struct:
    """Return how a flat record's numbers lie in memory, in the order of its fields."""
    fields = (record[name] for name in record.names or ())
    return Struct("".join(field.base.char * math.prod(field.shape) for field in fields) + "0d")
