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


def inner(function: F) -> F:
    """Compile a function that only kernels call. Without Python's wrappers that is much faster."""
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


def layout(**fields: Any) -> np.dtype[np.void]:
    """Declare a record. Each field is a type, another layout, or a type with a shape."""
    return np.dtype(list(fields.items()), align=True)
