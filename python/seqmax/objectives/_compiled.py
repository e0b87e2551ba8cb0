"""Recognises a compiled callback: `double f(const int32_t *items, size_t length)`."""

import ctypes
import sys
from typing import Any

_SIGNATURE = "double f(const int32_t *items, size_t length)"
# The flag that marks the functions of a PyDLL and a PYFUNCTYPE.
_NEEDS_GIL: int = ctypes.PyDLL._func_flags_ & ~ctypes.CDLL._func_flags_


def address_of(function: Any) -> tuple[int, bool] | None:
    """For a numba cfunc or a ctypes function pointer: its address, and whether it needs the GIL."""
    numba = sys.modules.get("numba.core.ccallback")
    pointer: Any = function.ctypes if numba and isinstance(function, numba.CFunc) else function
    if not isinstance(pointer, ctypes._CFuncPtr):  # type: ignore[attr-defined]  # noqa: SLF001
        return None
    if not _has_signature(pointer):
        raise TypeError(
            f"a compiled function must have the signature {_SIGNATURE}; "
            "with ctypes, set its restype and argtypes"
        )
    address = ctypes.cast(pointer, ctypes.c_void_p).value
    if not address:
        raise ValueError("function is a null pointer")
    return address, bool(pointer._flags_ & _NEEDS_GIL)


def _has_signature(pointer: Any) -> bool:
    if pointer.restype is not ctypes.c_double or len(pointer.argtypes or ()) != 2:
        return False
    items, length = pointer.argtypes
    lengths = (ctypes.c_size_t, ctypes.c_ssize_t)
    return items in (ctypes.POINTER(ctypes.c_int32), ctypes.c_void_p) and length in lengths
