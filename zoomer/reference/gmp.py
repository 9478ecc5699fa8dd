"""GMP's arithmetic on limbs, from the library that gmpy2 has loaded, for native code to call."""

import ctypes
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import gmpy2

from zoomer.backend import Buffer

_NAMES = {"multiply": "__gmpn_mul_n", "add": "__gmpn_add_n", "subtract": "__gmpn_sub_n"}


@cache
def gmp_functions() -> dict[str, Buffer | None]:
    """The members of `GmpFunctions`. Without them an orbit is slower at great depth."""
    extension = Path(gmpy2.gmpy2.__file__)
    # Windows does not look for a name in the libraries that a library depends on.
    files = extension, *extension.parents[1].glob("gmpy2*/*gmp*.dll")
    for file in files if gmpy2.mp_limbsize() == 64 else ():
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(file))
            return {key: _address_of(library[name]) for key, name in _NAMES.items()}
    return dict.fromkeys(_NAMES)


def _address_of(function: Any) -> Buffer:
    return Buffer(function, ctypes.cast(function, ctypes.c_void_p).value or 0, 0)
