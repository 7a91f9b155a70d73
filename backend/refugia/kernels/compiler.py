"""Compiles traced kernels for this processor, keeps them on disk, and calls them."""

import contextlib
import ctypes
import hashlib
import math
import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from refugia.kernels.cache import kernel_directory
from refugia.kernels.tracing import BYTES, DOUBLE, SINGLE, Kernel

Numbers = NDArray[Any]

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_ATTRIBUTES = 'attributes #0 = { nounwind noinline "min-legal-vector-width"="512" }'
_CACHE_LINE = 64
_compiling = threading.Lock()


@cache
def _processor() -> tuple[str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


@dataclass(frozen=True)
class Precision:
    """A number type, and how many of its numbers fill one of the processor's vectors."""

    element: str
    lanes: int

    @classmethod
    def of(cls, *, single: bool) -> "Precision":
        features = _processor()[1].split(",")
        vector_bytes = 64 if "+avx512f" in features else 32 if "+avx" in features else 16
        element = SINGLE if single else DOUBLE
        return cls(element, vector_bytes // BYTES[element])

    @property
    def single(self) -> bool:
        return self.element == SINGLE

    @property
    def dtype(self) -> type[np.floating[Any]]:
        return np.float32 if self.single else np.float64

    @property
    def width(self) -> int:
        """Columns in a strip of the grid: two vectors, one complex vector to the transform."""
        return 2 * self.lanes

    def zeros(self, *shape: int) -> Numbers:
        """An array that starts on a cache line, so that no vector straddles two."""
        size = math.prod(shape) * BYTES[self.element]
        raw = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
        start = -raw.ctypes.data % _CACHE_LINE
        return raw[start : start + size].view(self.dtype).reshape(shape)


@dataclass(frozen=True)
class Split:
    """How work is cut into parts. Under one split, a part reads only what that part wrote."""

    name: str
    parts: int


_WHOLE = Split("whole", 1)


class Call:
    """A kernel with its arguments. It keeps the arrays and the compiled code alive.

    A cache of libraries cannot do that: it evicts, and threads that race to fill it get one each.
    """

    def __init__(
        self, library: "Library", address: int, arguments: Sequence[Numbers | int], split: Split
    ) -> None:
        if not all(a.flags.c_contiguous for a in arguments if isinstance(a, np.ndarray)):
            raise ValueError("A kernel needs contiguous arrays.")
        values = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
        block = np.array([split.parts, *values], dtype=np.int64)
        self.address, self.block, self.split = address, block.ctypes.data, split
        self._function, self._held = _SIGNATURE(address), (library, block, arguments)

    def run(self, worker: int = 0) -> None:
        """Run every part on this thread, without the interpreter's lock."""
        for part in range(self.split.parts):
            self._function(self.block, part, worker)


def _compile(text: str, machine: Any) -> bytes:
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=1)
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    return bytes(machine.emit_object(module))


def _machine_code(text: str, machine: Any) -> bytes:
    """Compiled code from the cache, unless it is absent or damaged."""
    key = hashlib.sha256(repr((llvmlite.__version__, machine.triple, _processor(), text)).encode())
    path = kernel_directory() / f"spectral_{key.hexdigest()[:24]}.bin"
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        checksum, code = stored[: key.digest_size], stored[key.digest_size :]
        if hashlib.sha256(code).digest() == checksum:
            return code
    code = _compile(text, machine)
    with contextlib.suppress(OSError):
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        draft.write_bytes(hashlib.sha256(code).digest() + code)
        draft.replace(path)
    return code


class Library:
    """Kernels compiled together."""

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        declarations = sorted({line for kernel in kernels for line in kernel.declarations})
        text = "\n".join([*(kernel.text() for kernel in kernels), *declarations, _ATTRIBUTES])
        with _compiling:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            name, features = _processor()
            target = llvm.Target.from_triple(llvm.get_process_triple())
            machine = target.create_target_machine(cpu=name, features=features, opt=2, jit=True)
            code = _machine_code(text, machine)
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()
            self._addresses = {k.name: self._engine.get_function_address(k.name) for k in kernels}

    def bind(self, name: str, *arguments: Numbers | int, split: Split = _WHOLE) -> Call:
        return Call(self, self._addresses[name], arguments, split)
