"""Compilation with an on-disk cache that is keyed on sources and survives damage.

numba's own cache misses edits to a function that is called from another module, fails on a damaged file or
a read-only install, and can mix up entries that two processes write at once. :func:`kernel` mends all four;
:func:`generated_module` does the same for source that is generated from a model. The cache is disposable:
deleting it costs only compile time.
"""

import atexit
import contextlib
import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.ccallback import CFunc
from numba.core.codegen import get_host_cpu_features
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.runtime import rtsys

from macrorisk.errors import StorageError
from macrorisk.storage import atomic_write

_PACKAGE = Path(__file__).parents[1]
_SIMD_EMITTERS = ("instructions.py", "lanes.py")


@functools.cache
def cache_directory() -> Path:
    """``MACRORISK_CACHE``, else the user's cache folder, else a temporary folder if that is read-only."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    folder = Path(os.environ.get("MACRORISK_CACHE") or Path(user_cache, "macrorisk")).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="macrorisk-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:20]


@functools.cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _called_sources(namespace: dict[str, Any], seen: set[str]) -> list[str]:
    """Sources of the other modules whose compiled functions ``namespace`` can reach."""
    sources = []
    for value in list(namespace.values()):
        if isinstance(value, Dispatcher | _Intrinsic) and value.__module__ not in seen:
            seen.add(value.__module__)
            module = sys.modules[value.__module__]
            sources += [_source(Path(str(module.__file__))), *_called_sources(vars(module), seen)]
            if isinstance(value, _Intrinsic):  # Intrinsics emit their instructions through these modules.
                sources += [_source(_PACKAGE / "kernels" / "simd" / name) for name in _SIMD_EMITTERS]
    return sources


@functools.cache
def _machine() -> str:
    """A folder name for numba's version and the processor that it compiles for. Nodes may share a cache."""
    config: Any = numba.config
    name = llvmlite.binding.get_host_cpu_name() if config.CPU_NAME is None else config.CPU_NAME
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return re.sub(r"[^\w.-]", "_", f"numba-{numba.__version__}-{name}-{_digest([features])[:8]}")


class _FileForEachEntry(IndexDataCacheFile):
    """Entries that are named after their keys and written atomically, so that they need no index or lock.

    numba numbers its entries in an index, and two processes can give one number to different code.
    """

    def _name_of(self, key: Any) -> str:
        return f"{self._index_name.removesuffix('.nbi')}.{_digest([repr(key)])}.nbc"

    def save(self, key: Any, data: Any) -> None:
        self._save_data(self._name_of(key), (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        stamp, stored_key, data = self._load_data(self._name_of(key))
        return data if (stamp, stored_key) == (self._source_stamp, key) else None


class _ForgivingCache(FunctionCache):
    """A cache that recompiles when an entry is damaged, and carries on when the disk is full."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _FileForEachEntry(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first set up its whole compiler, in half a second. Loading needs only its allocator."""
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # The entry is missing, or is damaged and can raise anything.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def _cache_for(function: Callable[..., Any], options: dict[str, Any]) -> FunctionCache:
    key = _digest([str("parallel" in options), *_called_sources(function.__globals__, {function.__module__})])
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(cache_directory() / "compiled" / _machine() / key)
    try:
        return _ForgivingCache(function)
    finally:
        config.CACHE_DIR = previous


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """``numba.njit`` with this cache, without the GIL, and with IEEE division (no exceptions)."""
    if function is None:
        return functools.partial(kernel, **options)
    # Only a function that is passed around as a value needs a C wrapper, and each one takes time to compile.
    defaults = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**defaults | options)(function)
    dispatcher._cache = _cache_for(function, options)
    return dispatcher


def callback(signature: Any, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """``numba.cfunc`` with this cache. Compiled code calls the result through its ``address``."""

    def compile_now(function: Callable[..., Any]) -> Any:
        types = (signature.args, signature.return_type)
        compiled: Any = CFunc(function, types, locals={}, options={"error_model": "numpy", **options})
        compiled._cache = _cache_for(function, options)
        compiled.compile()
        return compiled

    return compile_now


def generated_module(
    name: str, key: str, generators: Iterable[str], generate: Callable[[], str]
) -> ModuleType:
    """Import the module whose source ``generate`` returns, generating it only if it is not on disk.

    ``key`` identifies the equations. ``generators`` are the files, relative to the package, whose code shapes
    the source; editing one generates it anew. Equal sources share one folder, and so their machine code.
    """
    label = re.sub(r"\W", "_", name, flags=re.ASCII)[:60]
    recipe = _digest([name, key, *(_source(_PACKAGE / path) for path in generators)])
    pointer = cache_directory() / "recipes" / f"{label}-{recipe}.txt"
    try:
        digest = pointer.read_text(encoding="ascii")
        path = _module_path(digest)
        intact = _digest([path.read_text(encoding="utf-8")]) == digest
    except (OSError, ValueError):
        intact = False
    if not intact:
        source = generate()
        digest = _digest([source])
        path = _module_path(digest)
        if not path.is_file() or path.read_bytes() != source.encode():
            _store(path, source)
        _store(pointer, digest)
    return sys.modules.get(path.stem) or _import(path)


def _store(path: Path, text: str) -> None:
    try:
        with atomic_write(path) as temporary:
            temporary.write_bytes(text.encode())
    except OSError as error:
        raise StorageError(
            f"the kernel cache {cache_directory()} cannot be written ({error.strerror}). Make room there, or "
            "set MACRORISK_CACHE to another folder."
        ) from error


def _module_path(digest: str) -> Path:
    return cache_directory() / "generated" / f"macrorisk_generated_{digest}.py"


def _import(path: Path) -> ModuleType:
    module = ModuleType(path.stem)
    module.__file__ = str(path)
    sys.modules[path.stem] = module
    try:
        exec(compile(_source(path), path, "exec"), vars(module))
    except BaseException:
        del sys.modules[path.stem]
        raise
    return module
