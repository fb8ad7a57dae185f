"""The one way that kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]
Whole = int | np.integer[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

ENGINE = Path(__file__).parent


def _cache_folder() -> Path | None:
    """A writable folder named after the engine's source: numba alone misses a change in a callee's file."""
    sources = (path.read_bytes() for path in sorted(ENGINE.rglob("*.py")))
    name = "kernels-" + hashlib.sha256(b"".join(sources)).hexdigest()[:16]
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for parent in filter(None, (numba.config.CACHE_DIR, ENGINE / "__pycache__", Path(home_cache, "sfncore"))):
        folder = Path(parent, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


CACHE = _cache_folder()

# Kernels allocate nothing, so reference counting is off: counting the arrays of a named tuple on every call
# would cost more than a small solve.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE or "")
    try:
        return cast(Function, numba.njit(cache=CACHE is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def is_first_compilation() -> bool:
    """Whether the next analysis has to wait for the compiler."""
    return not numba.config.DISABLE_JIT and (CACHE is None or not any(CACHE.glob("*/splitting.explore*.nbi")))
