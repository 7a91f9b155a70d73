"""Keeps generated source and compiled code on disk, in files named by a hash of their content."""

import hashlib
import importlib.util
import os
import sys
import tempfile
import threading
from pathlib import Path
from types import ModuleType

import platformdirs

_loading = threading.RLock()


def kernel_directory() -> Path:
    """Where generated modules and their compiled code stay between starts."""
    chosen = os.environ.get("REFUGIA_CACHE_DIR") or platformdirs.user_cache_dir("refugia")
    directory = Path(chosen) / "kernels"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        if os.access(directory, os.W_OK):
            return directory
    except OSError:
        pass
    # With no writable cache, kernels are compiled anew by each process.
    return Path(tempfile.mkdtemp(prefix="refugia-kernels-"))


def load_generated(source: str) -> ModuleType:
    """Import generated source from a file named by its hash, as Numba's cache requires."""
    name = "refugia_kernel_" + hashlib.sha256(source.encode()).hexdigest()[:24]
    with _loading:
        if name in sys.modules:
            return sys.modules[name]
        path = kernel_directory() / f"{name}.py"
        if not path.is_file() or path.read_text() != source:
            draft = path.with_suffix(f".{os.getpid()}.tmp")
            draft.write_text(source)
            draft.replace(path)
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None and spec.loader is not None
        module = importlib.util.module_from_spec(spec)
        sys.modules[name] = module
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
        return module
