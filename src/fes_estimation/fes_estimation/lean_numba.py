"""Numba, without the optional libraries that it would load only to see whether they are there.

No kernel uses them, and they cost each start about 0.1 s and 18 MB. Later imports work as usual.
"""

import sys

__all__ = ["numba"]

_declined = {"coverage", "scipy.linalg.cython_blas"} - sys.modules.keys()
sys.modules.update(dict.fromkeys(_declined))  # type: ignore[arg-type]  # None refuses an import.
try:
    import numba
    import numba.extending
    import numba.np.arraymath
finally:
    for _name in _declined:
        del sys.modules[_name]
