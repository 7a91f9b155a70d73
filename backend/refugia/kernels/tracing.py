"""Writes vector kernels as LLVM text, by running plain Python on stand-in values.

Arithmetic on a `Value` records an instruction instead of computing. A loop over `range` is thereby
unrolled, and a loop over `Kernel.range` stays a loop. Vectors are explicit, so speed does not rest
on a compiler's guesses, and a kernel compiles in a fraction of a second.
"""

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

INDEX = "i64"
SINGLE = "float"
DOUBLE = "double"
BYTES = {INDEX: 8, SINGLE: 4, DOUBLE: 8}
_SUFFIXES = {SINGLE: "f32", DOUBLE: "f64"}


@dataclass(frozen=True, eq=False)
class Value:
    """A number, or a vector of `lanes` numbers, that exists only when the kernel runs."""

    kernel: "Kernel"
    name: str
    element: str
    lanes: int = 1

    @property
    def type(self) -> str:
        return self.element if self.lanes == 1 else f"<{self.lanes} x {self.element}>"

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    def like(self, other: "Value | float") -> "Value":
        """`other` as a value of this type."""
        if isinstance(other, Value):
            return other
        return self.kernel.constant(other, self.element, self.lanes)

    def _combine(self, other: "Value | float", whole: str, real: str) -> "Value":
        operation = whole if self.element == INDEX else real + self.kernel.flags
        text = f"{operation} {self}, {self.like(other).name}"
        return self.kernel.emit(text, self.element, self.lanes)

    def __add__(self, other: "Value | float") -> "Value":
        return self._combine(other, "add", "fadd")

    def __sub__(self, other: "Value | float") -> "Value":
        return self._combine(other, "sub", "fsub")

    def __mul__(self, other: "Value | float") -> "Value":
        return self._combine(other, "mul", "fmul")

    def __truediv__(self, other: "Value | float") -> "Value":
        """The quotient, which for indices is rounded down."""
        return self._combine(other, "udiv", "fdiv")

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Value":
        return self.kernel.emit(f"fneg {self}", self.element, self.lanes)

    def __abs__(self) -> "Value":
        return self.apply("fabs")

    def apply(self, function: str, *others: "Value") -> "Value":
        """Call one of LLVM's mathematical functions."""
        prefix = "" if self.lanes == 1 else f"v{self.lanes}"
        head = f"{self.type} @llvm.{function}.{prefix}{_SUFFIXES[self.element]}"
        arguments = (self, *others)
        self.kernel.declarations.add(f"declare {head}({', '.join(a.type for a in arguments)})")
        text = f"call {head}({', '.join(map(str, arguments))})"
        return self.kernel.emit(text, self.element, self.lanes)

    def choose(
        self, relation: str, bound: "Value | float", then: "Value | float", other: "Value | float"
    ) -> "Value":
        """`then` in the lanes where the relation (`olt`, `ogt`, `oeq`) holds, else `other`."""
        test = self.kernel.emit(
            f"fcmp {relation} {self}, {self.like(bound).name}", "i1", self.lanes
        )
        text = f"select {test}, {self.like(then)}, {self.like(other)}"
        return self.kernel.emit(text, self.element, self.lanes)

    def to(self, element: str) -> "Value":
        """Convert between the two precisions, or from a real number to an index."""
        if element == self.element:
            return self
        operation = {DOUBLE: "fpext", SINGLE: "fptrunc", INDEX: "fptosi"}[element]
        target = Value(self.kernel, "", element, self.lanes).type
        return self.kernel.emit(f"{operation} {self} to {target}", element, self.lanes)

    def shuffle(self, other: "Value", picks: Sequence[int]) -> "Value":
        """Chosen lanes of this vector and `other`, numbered as if laid end to end."""
        mask = f"<{len(picks)} x i32> <{', '.join(f'i32 {pick}' for pick in picks)}>"
        return self.kernel.emit(f"shufflevector {self}, {other}, {mask}", self.element, len(picks))

    def lane(self, index: int) -> "Value":
        return self.kernel.emit(f"extractelement {self}, i32 {index}", self.element)

    def spread(self, lanes: int) -> "Value":
        """A vector with this number in every lane."""
        text = f"insertelement <{lanes} x {self.element}> poison, {self}, i32 0"
        vector = self.kernel.emit(text, self.element, lanes)
        return vector.shuffle(vector, [0] * lanes)


@dataclass(frozen=True)
class Memory:
    """An array whose items are vectors of `lanes` numbers. Nothing checks its bounds."""

    address: Value
    element: str
    lanes: int = 1

    def __add__(self, items: Value | int) -> "Memory":
        kernel = self.address.kernel
        offset = kernel.index(items) * self.lanes
        moved = kernel.emit(f"getelementptr {self.element}, {self.address}, {offset}", "ptr")
        return Memory(moved, self.element, self.lanes)

    def __getitem__(self, item: Value | int) -> Value:
        kernel = self.address.kernel
        kind = Value(kernel, "", self.element, self.lanes).type
        text = f"load {kind}, {(self + item).address}, align {BYTES[self.element]}"
        return kernel.emit(text, self.element, self.lanes)

    def __setitem__(self, item: Value | int, value: Value | float) -> None:
        kernel = self.address.kernel
        if not isinstance(value, Value):
            value = kernel.constant(value, self.element, self.lanes)
        address = (self + item).address
        kernel.lines.append(f"store {value}, {address}, align {BYTES[self.element]}")


class Kernel:
    """One function being written. It takes a block of 64-bit arguments, a part and a worker.

    The block starts with the number of parts, and `array` and `integer` read on from there.
    """

    def __init__(self, name: str, *, fuse: bool = True) -> None:
        self.name = name
        self.flags = " contract" if fuse else ""
        self.lines: list[str] = []
        self.declarations: set[str] = set()
        self._locals: list[str] = []
        self._arguments = 0
        self.part = Value(self, "%part", INDEX)
        self.worker = Value(self, "%worker", INDEX)
        self.parts = self.integer()

    def emit(self, instruction: str, element: str, lanes: int = 1) -> Value:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return Value(self, name, element, lanes)

    def constant(self, number: float, element: str, lanes: int = 1) -> Value:
        if element == INDEX:
            return Value(self, str(int(number)), element)
        exact = float(np.float32(number)) if element == SINGLE else number
        literal = "0x" + struct.pack(">d", exact).hex()
        return Value(
            self, literal if lanes == 1 else f"splat ({element} {literal})", element, lanes
        )

    def index(self, number: Value | int) -> Value:
        return number if isinstance(number, Value) else self.constant(number, INDEX)

    def integer(self) -> Value:
        """The next argument, as an integer."""
        self._arguments += 1
        return Memory(Value(self, "%arguments", "ptr"), INDEX)[self._arguments - 1]

    def array(self, element: str, lanes: int = 1) -> Memory:
        """The next argument, as an array."""
        return self.array_at(self.integer(), element, lanes)

    def array_at(self, address: Value, element: str, lanes: int = 1) -> Memory:
        return Memory(self.emit(f"inttoptr {address} to ptr", "ptr"), element, lanes)

    def address_of(self, array: Memory) -> Value:
        return self.emit(f"ptrtoint {array.address} to i64", INDEX)

    def local(self, items: int, element: str, lanes: int = 1) -> Memory:
        """A small array of the kernel's own, which the compiler keeps in registers if it can."""
        name = f"%local{len(self._locals)}"
        self._locals.append(f"{name} = alloca [{items * lanes} x {element}], align 64")
        return Memory(Value(self, name, "ptr"), element, lanes)

    def while_below(self, read: Callable[[], Value], bound: Value | int) -> Iterator[Value]:
        """A loop at run time. Its body is traced once, and must not `break`."""
        label = f"loop{len(self.lines)}"
        self.lines += [f"br label %{label}", f"{label}:"]
        position = read()
        test = self.emit(f"icmp slt {position}, {self.index(bound).name}", "i1")
        self.lines += [f"br {test}, label %{label}body, label %{label}end", f"{label}body:"]
        yield position
        self.lines += [f"br label %{label}", f"{label}end:"]

    def range(
        self, start: Value | int, stop: Value | int, step: Value | int = 1
    ) -> Iterator[Value]:
        counter = self.local(1, INDEX)
        counter[0] = start
        for position in self.while_below(lambda: counter[0], stop):
            yield position
            counter[0] = position + step

    def _provided(self, relation: str, left: Value, right: Value | int) -> Iterator[None]:
        label = f"if{len(self.lines)}"
        test = self.emit(f"icmp {relation} {left}, {self.index(right).name}", "i1")
        self.lines += [f"br {test}, label %{label}, label %{label}end", f"{label}:"]
        yield
        self.lines += [f"br label %{label}end", f"{label}end:"]

    def when(self, index: Value, equals: int) -> Iterator[None]:
        """A loop that runs once if the index has the given value, and otherwise not at all."""
        return self._provided("eq", index, equals)

    def when_below(self, index: Value, bound: Value) -> Iterator[None]:
        return self._provided("slt", index, bound)

    def leave(self) -> None:
        """Return from the kernel."""
        self.lines += ["ret void", f"after{len(self.lines)}:"]

    def share(self, strips: Value, items: Value | int = 1) -> Iterator[Value]:
        """A loop over this part's share of some strips, or over the `items` of each of them."""
        first, end = (strips * part / self.parts for part in (self.part, self.part + 1))
        return self.range(first * self.index(items), end * self.index(items))

    def call_at(self, function: str, block: Memory, part: Value) -> None:
        self.lines.append(f"call void {function}({block.address}, {part}, {self.worker})")

    def call(self, name: str, arguments: Sequence[Value | Memory]) -> None:
        """Run another kernel of the same library, as a single part."""
        block = self.local(len(arguments) + 1, INDEX)
        block[0] = 1
        for slot, item in enumerate(arguments, 1):
            block[slot] = self.address_of(item) if isinstance(item, Memory) else item
        self.call_at(f"@{name}", block, self.index(0))

    def text(self) -> str:
        body = "\n".join([*self._locals, *self.lines])
        head = f"define void @{self.name}(ptr noalias %arguments, i64 %part, i64 %worker) #0"
        return f"{head} {{\nentry:\n{body}\nret void\n}}"


def total(terms: Sequence[Value]) -> Value:
    return sum(terms[1:], terms[0])


def fold_lanes(vector: Value, function: str | None = None) -> Value:
    """The sum of a vector's lanes, or their fold by a function such as `maxnum`."""
    distance = vector.lanes
    while distance := distance // 2:
        other = vector.shuffle(vector, [lane ^ distance for lane in range(vector.lanes)])
        vector = vector + other if function is None else vector.apply(function, other)
    return vector.lane(0)
