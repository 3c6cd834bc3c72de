"""The decorators for numba kernels, with a disk cache that cannot go stale or stop an import."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[FunctionT], FunctionT]:
    """Compile an entry point: free of the GIL, and cached on disk.

    numba notices edits to the kernel's own file only, so keep its `step` helpers in that file.
    """

    def compile_kernel(function: FunctionT) -> FunctionT:
        compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        with suppress(RuntimeError):  # No writable folder: compile in each process instead.
            compiled.enable_caching()
        return cast(FunctionT, compiled)

    return compile_kernel


def step(function: FunctionT) -> FunctionT:
    """Compile a small helper that is inlined into its kernel."""
    return cast(FunctionT, numba.njit(inline="always", error_model="numpy")(function))


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, when a kernel is first compiled rather than loaded from the cache."""
    pending = [notify]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            with suppress(IndexError):
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())
