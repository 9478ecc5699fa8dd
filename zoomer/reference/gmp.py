"""GMP's multiplication, from the library that gmpy2 has loaded, for native code to call."""

import ctypes
from contextlib import suppress
from functools import cache
from pathlib import Path

import gmpy2

from zoomer.backend import Buffer


@cache
def full_product() -> Buffer | None:
    """`mpn_mul_n`. Without it an orbit multiplies by itself, which is slower at great depth."""
    if gmpy2.mp_limbsize() != 64:
        return None
    extension = Path(gmpy2.gmpy2.__file__)
    # Windows does not look for a name in the libraries that a library depends on.
    for file in (extension, *extension.parents[1].glob("gmpy2*/*gmp*.dll")):
        with suppress(OSError, AttributeError):
            function = ctypes.CDLL(str(file))["__gmpn_mul_n"]
            return Buffer(function, ctypes.cast(function, ctypes.c_void_p).value or 0, 0)
    return None
