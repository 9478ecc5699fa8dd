"""What Python reads from the kernels' headers: constants, and argument structs to fill."""

import ast
import ctypes
import operator
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from zoomer.backend.program import Program, kernel_text
from zoomer.support.files import data_folder

_CONSTANTS = re.compile(r"\nconstexpr (\w+) (\w+ =[^;]*);")
_ENUM = re.compile(r"\nenum \w+ \{([\w,\s]*)\};")
_HEX_FLOAT = re.compile(r"\b0x[\da-f.]+p[-+]?\d+")
_SUFFIX = re.compile(r"\b(\d[\d.]*(?:e[-+]?\d+)?)(?:f|u|ull)\b")
_CHOICE = re.compile(r"^(\w+) \? ([^:?]+) : ")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: int(a / b) if type(a) is type(b) is int else a / b,
    ast.LShift: operator.lshift,
    ast.BitOr: operator.or_,
}
_MEMBER = re.compile(r"(?:const )?(\w+)(\*?) (\w+)(?:\[(\w+)\])?;")
_CONDITIONAL = re.compile(r"#if (\w+)\n(.*?)#endif", re.DOTALL)
_SCALARS: dict[str, Any] = {
    "i32": ctypes.c_int32,
    "u32": ctypes.c_uint32,
    "i64": ctypes.c_int64,
    "u64": ctypes.c_uint64,
    "float": ctypes.c_float,
    "double": ctypes.c_double,
}


@cache
def _all_kernels() -> str:
    kernels = data_folder("kernels")
    files = (path.relative_to(kernels).as_posix() for path in kernels.rglob("*.*"))
    return "\n".join(map(kernel_text, files))


@cache
def _definitions() -> dict[str, list[tuple[str, str]]]:
    """The type and the expression of each constant, as often as it is defined."""
    text, found = re.sub("//.*", "", _all_kernels()), defaultdict(list)
    for kind, declarators in _CONSTANTS.findall(text):
        for name, expression in re.findall(r"(\w+) =([^,]*)", declarators):
            found[name].append((kind, expression))
    for members in _ENUM.findall(text):
        for value, name in enumerate(members.replace(",", " ").split()):
            found[name].append(("int", str(value)))
    return dict(found)


@cache
def constant(name: str, /, **macros: int) -> Any:
    """A kernel's `constexpr` number, or a member of a plain enum. It may be arithmetic on others,
    or a choice by one of `macros`, as in `SINGLE ? 1 : 2`. Floats are not rounded to float32."""
    if name in macros:
        return macros[name]
    if len(found := _definitions().get(name, [])) != 1:
        raise LookupError(f"the kernels define {name} {len(found)} times, not once")
    kind, text = found[0]
    text = _HEX_FLOAT.sub(lambda number: repr(float.fromhex(number[0])), " ".join(text.split()))
    text = _CHOICE.sub(r"\2 if \1 else ", _SUFFIX.sub(r"\1", text))

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(number):
                return number
            case ast.Name(other):
                return constant(other, **macros)
            case ast.IfExp(test, chosen, otherwise):
                return value(chosen if value(test) else otherwise)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
        raise SyntaxError(f"{name} = {text} is more than arithmetic")

    number = value(ast.parse(text, name, "eval").body)
    return float(number) if kind in ("float", "double", "real") else int(number)


SIDE: int = constant("SIDE")
"""Samples along a patch's side."""
AREA: int = constant("AREA")


@dataclass(frozen=True)
class Buffer:
    """Bytes in a back end's memory. `owner` is the array that keeps them alive."""

    owner: Any
    address: int
    size: int

    def part(self, offset: int, size: int) -> "Buffer":
        if not 0 <= offset <= offset + size <= self.size:
            raise ValueError(f"bytes {offset} to {offset + size} of a buffer of {self.size}")
        return Buffer(self.owner, self.address + offset, size)


class Pointer(ctypes.c_uint64):
    """A struct member that holds a Buffer's address."""


class Arguments(ctypes.Structure):
    """A filled struct. It keeps the buffers that it points at."""

    buffers: dict[str, Buffer]
    """Add those that its tables point at."""


@cache
def _declaration(name: str) -> str:
    text, opening = _all_kernels(), f"\nstruct {name} {{\n"
    start = text.index(opening) + len(opening)
    return text[start : text.index("\n};", start)]


@cache
def struct_type(name: str, program: Program) -> type[Arguments]:
    scalars = _SCALARS | {"real": ctypes.c_float if program["SINGLE"] else ctypes.c_double}
    fields, macros = [], dict(program.defines)
    declaration = re.sub("//.*", "", _declaration(name))
    declaration = _CONDITIONAL.sub(lambda part: part[2] if program[part[1]] else "", declaration)
    for kind, star, member, length in _MEMBER.findall(declaration):
        element = Pointer if star else scalars.get(kind) or struct_type(kind, program)
        if length:
            element *= int(length) if length.isdigit() else constant(length, **macros)
        fields.append((member, element))
    return type(name, (Arguments,), {"_fields_": fields})


@cache
def record_type(name: str, program: Program) -> np.dtype[Any]:
    """The struct as a NumPy record, for tables of it."""
    return np.dtype(struct_type(name, program))


def pack(name: str, program: Program, /, **members: Any) -> Arguments:
    """Fill a struct. Neither ctypes nor CuPy would notice a missing or overflowing member."""
    kind, converters = struct_type(name, program), _converters(name, program)
    if converters.keys() != members.keys():
        raise TypeError(f"{program.name}: {name} differs in {sorted(converters.keys() ^ members)}")
    packed = kind()
    packed.buffers = buffers = {}
    for key, value in members.items():
        try:
            setattr(packed, key, converters[key](value))
        except (TypeError, OverflowError) as error:
            raise TypeError(f"{program.name}: {name}.{key}: {error}") from None
    for key in _holders(name, program):
        if type(value := members[key]) is Buffer:
            buffers[key] = value
        elif isinstance(value, Arguments):
            buffers |= {f"{key}.{inner}": buffer for inner, buffer in value.buffers.items()}
    return packed


@cache
def _holders(name: str, program: Program) -> list[str]:
    """The members that may point at buffers."""
    fields = struct_type(name, program)._fields_
    return [field[0] for field in fields if issubclass(field[1], Pointer | Arguments)]


@cache
def _converters(name: str, program: Program) -> dict[str, Callable[[Any], Any]]:
    return {field[0]: _converter(field[1]) for field in struct_type(name, program)._fields_}


def _converter(kind: Any) -> Callable[[Any], Any]:
    if kind is Pointer:
        return _address
    if issubclass(kind, ctypes.Array):
        return lambda values: kind(*values)
    if issubclass(kind, Arguments):
        return lambda struct: kind.from_buffer_copy(struct)
    if isinstance(kind().value, float):
        return float
    count = 1 << 8 * ctypes.sizeof(kind)
    least = -count // 2 if kind(-1).value < 0 else 0
    return partial(_check_fit, least, least + count)


def _address(value: Buffer | None) -> int:
    if value is not None and not isinstance(value, Buffer):
        raise TypeError(f"a Buffer is needed, not {type(value).__name__}")
    return 0 if value is None else value.address


def _check_fit(least: int, beyond: int, value: int) -> int:
    if not least <= value < beyond:
        raise OverflowError(f"{value} does not fit")
    return value
