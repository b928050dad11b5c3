"""How per-sample numerics are compiled, and how they keep their state."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

Record = Any
"""One element of a structured array, whose fields a kernel reads and writes as attributes."""


def kernel(function: F) -> F:
    """Compile a function on its first call, and keep the result on disk where that is possible."""
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast(F, numba.njit(error_model="numpy")(function))


def specialise(function: F, *examples: Any) -> F:
    """Fix a kernel's argument types, so that no call looks them up or compiles another version."""
    return cast(F, cast(Any, function).compile(tuple(numba.typeof(value) for value in examples)))


def inner(function: F) -> F:
    """Let kernels call a function. Python can call it too, uncompiled."""
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


def layout(**fields: Any) -> np.dtype[np.void]:
    """Declare a record. Each field is a type, another layout, or a type with a shape."""
    return np.dtype(list(fields.items()), align=True)
