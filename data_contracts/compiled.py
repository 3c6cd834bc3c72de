"""The decorators for numba kernels, with a disk cache that cannot stop an import or a run.

The cache builds on numba's private classes, which is why pyproject.toml caps its version.
"""

import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.extending import register_jitable

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_DIGEST_BYTES = hashlib.sha256().digest_size


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in its digest. A damaged one counts as absent, so it is compiled and written again.

    Catching errors would not do: damaged machine code loads well, and then crashes or computes wrongly.
    """

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())

    def _load_index(self) -> Any:
        return super()._load_index() if _is_intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_intact(self._data_path(name)) else None

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # A full disk costs the next process a compilation, and nothing more.
            try:
                super().save(key, data)
            except OSError:  # The index is written first, and may now point at an earlier source's code.
                Path(self._index_path).unlink()


def _is_intact(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_DIGEST_BYTES]).digest() == content[-_DIGEST_BYTES:]


def kernel(**options: Any) -> Callable[[FunctionT], FunctionT]:
    """Compile an entry point: free of the GIL, and cached on disk.

    numba notices edits only to the kernel's own file and closure. Keep its `step` helpers in that file, or
    close over a digest of theirs.
    """

    def compile_kernel(function: FunctionT) -> FunctionT:
        compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        # With no writable folder, each process compiles. With NUMBA_DISABLE_JIT, there is nothing to cache.
        with suppress(RuntimeError, AttributeError):
            compiled.enable_caching()
            compiled._cache._cache_file.__class__ = _CheckedFiles
        return cast(FunctionT, compiled)

    return compile_kernel


def step(function: FunctionT) -> FunctionT:
    """Compile a helper into its kernel. LLVM inlines it, since numba's own inlining compiles slowly."""
    return cast(FunctionT, register_jitable(forceinline=True, error_model="numpy")(function))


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
