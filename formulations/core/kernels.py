"""Inner loops written once and run two ways: as plain Python, or compiled by Numba.

The plain way starts at once and also takes arrays of Python integers of any size. The compiled way is for large
input; Numba is imported only then, and its machine code is cached on disk.
"""

import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from formulations.core.clock import setup

F = TypeVar("F", bound=Callable[..., Any])

PLAIN_STEPS = 200_000
"""Below this many loop steps, plain Python ends before Numba would have loaded."""

_known_to_numba: dict[Callable[..., Any], bool] = {}
_steps_taken: dict[Callable[..., Any], float] = {}
_lock = threading.RLock()
_eager = ContextVar("eager", default=False)


def kernel(function: F) -> F:
    """Mark a function that compiled code may call. It stays an ordinary Python function."""
    _known_to_numba[function] = False
    return function


def sized(function: F, steps: float) -> F:
    """The kernel in the form that suits a call of about `steps` loop steps."""
    return compiled(function) if steps >= PLAIN_STEPS or (steps > 0 and _eager.get()) else function


@contextmanager
def eagerly() -> Iterator[None]:
    """Compile for small input too, so that running times can be compared across sizes and algorithms."""
    token = _eager.set(True)
    try:
        yield
    finally:
        _eager.reset(token)


def warmed(function: F, steps: float, repeats: int = 1) -> F:
    """Like `sized`, for the first of `repeats` calls, but counting this process's earlier calls too.

    Only for kernels whose two forms give identical results, so that the count changes nothing but the speed.
    """
    earlier = _steps_taken.get(function, 0)
    _steps_taken[function] = earlier + steps * repeats if earlier + steps * repeats >= PLAIN_STEPS else earlier + steps
    return sized(function, _steps_taken[function])


def compiled(function: F) -> F:
    """The kernel as machine code. Compiling it, or loading it from the cache, stops the stopwatches."""
    return cast(F, _dispatcher(function))


def _reachable(function: Any, found: dict[Any, None]) -> dict[Any, None]:
    found[function] = None
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if isinstance(callee, FunctionType) and callee in _known_to_numba and callee not in found:
            _reachable(callee, found)
    return found


@cache
def _dispatcher(function: Any) -> Any:
    with _lock, setup():
        import numba.extending

        kernels = _reachable(function, {})
        for callee in kernels:
            if not _known_to_numba.get(callee):
                numba.extending.register_jitable(callee)
                _known_to_numba[callee] = True
        # Numba's cache watches one file only; the name carries a digest of every file that the entry point reaches.
        files = sorted({callee.__code__.co_filename for callee in kernels})
        digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:12]
        twin = FunctionType(function.__code__, function.__globals__, function.__name__, function.__defaults__)
        twin.__qualname__ = f"{function.__qualname__}_{digest}"
        try:
            dispatcher = numba.njit(twin, cache=True, nogil=True)
        except RuntimeError:  # no writable folder for the cache
            dispatcher = numba.njit(twin, nogil=True)
        dispatcher.compile = setup()(dispatcher.compile)  # called only for argument types not met before
        return dispatcher
