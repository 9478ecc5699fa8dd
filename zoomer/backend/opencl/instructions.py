"""Each PTX instruction as a statement of OpenCL C. What is not listed here is refused.

A register holds bits, as an unsigned integer. What a statement calls is in kernels/opencl/.
"""

import re
from collections.abc import Container

from zoomer.backend.opencl.ptx import Instruction, Untranslatable

C_TYPES = {
    "pred": "bool",
    **{f"s{bits}": name for bits, name in {8: "char", 16: "short", 32: "int", 64: "long"}.items()},
    **{
        f"{kind}{bits}": name
        for bits, name in {8: "uchar", 16: "ushort", 32: "uint", 64: "ulong"}.items()
        for kind in ("ubf" if bits >= 32 else "ub")
    },
}

# Rounding to nearest is all that is done here, and the build's options flush subnormals.
_DEFAULT_MODIFIERS = "rn", "ftz"

# In these templates {0}, {1} and so on are the sources, and {t} is the instruction's type.
_ANY_TYPE = {"mov": "{0}", "selp": "{2} ? {0} : {1}"}
_PREDICATE = {
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "not": "!{0}",
    "vote.sync.any": "vote({0})",
}
_FLOAT = {
    **{name: f"{name}_{{t}}({{0}})" for name in ("abs", "neg", "rcp", "sqrt")},
    **{name: f"{name}_{{t}}({{0}}, {{1}})" for name in ("add", "sub", "mul", "div", "min", "max")},
    "fma": "fma_{t}({0}, {1}, {2})",
    "copysign": "({0} ^ abs_{t}({0})) | abs_{t}({1})",
    "setp.eq": "equal_{t}({0}, {1})",
    "setp.ne": "less_{t}({0}, {1}) | less_{t}({1}, {0})",
    "setp.lt": "less_{t}({0}, {1})",
    "setp.gt": "less_{t}({1}, {0})",
    "setp.le": "at_most_{t}({0}, {1})",
    "setp.ge": "at_most_{t}({1}, {0})",
    "setp.num": "equal_{t}({0}, {0}) & equal_{t}({1}, {1})",
}
# The comparisons that hold for a NaN, each with its opposite.
_UNORDERED = {"neu": "eq", "equ": "ne", "geu": "lt", "leu": "gt", "gtu": "le", "ltu": "ge"}
_FLOAT |= {
    f"setp.{test}": f"!({_FLOAT[f'setp.{opposite}']})"
    for test, opposite in (_UNORDERED | {"nan": "num"}).items()
}
# Done unsigned, since signed overflow is undefined in C.
_WRAPPING = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "neg": "-{0}",
    "mul.lo": "{0} * {1}",
    "mad.lo": "{0} * {1} + {2}",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "not": "~{0}",
}
_WIDENING = {"mul.wide": "({wide}){0} * {1}", "mad.wide": "(ulong)(({wide}){0} * {1}) + {2}"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_INTEGER = {
    **{f"setp.{test}": f"{{0}} {sign} {{1}}" for test, sign in _COMPARISONS.items()},
    "mul.hi": "mul_hi({0}, {1})",
    "div": "{0} / {1}",
    "rem": "{0} % {1}",
    "abs": "abs({0})",
    "min": "min({0}, {1})",
    "max": "max({0}, {1})",
    "popc": "popcount({0})",
    "clz": "clz({0})",
    # C takes a shift modulo the width. PTX shifts everything out.
    "shl": "{1} < {bits} ? ({unsigned}){0} << {1} : 0",
    "shr": "{1} < {bits} ? {0} >> {1} : {0} >> ({bits} - 1) >> 1",
    "bfi": "insert_bits({0}, {1}, {2}, {3})",
    "cvta.to.global": "resolve({0})",
    "cvta.global": "{0}",
}
# Those that are right for one type only.
_OF_ONE_TYPE = {
    "bfe.u32": "extract_bits({0}, {1}, {2})",
    "bfe.u64": "extract_bits({0}, {1}, {2})",
    "prmt.b32": "permute_bytes({0}, {1}, {2})",
}
# The sources whose type is not the instruction's.
_SOURCE_TYPES = {"selp": {2: "pred"}, "shl": {1: "u32"}, "shr": {1: "u32"}, "mad.wide": {2: "u64"}}

# By rounding, result and source. s and u stand for integers of any width.
_CONVERSIONS = {
    **{f"{to}.{source}": "{0}" for to in "su" for source in "su"},
    **{f"f32.{source}": "as_uint((float){0})" for source in "su"},
    **{f"f64.{source}": f"f64_from_{source}64({{0}})" for source in "su"},
    "f64.f32": "f64_from_f32({0})",
    "f32.f64": "f32_from_f64({0})",
    **{f"rzi.{to}.f32": "convert_{to}_sat(as_float({0}))" for to in "su"},
    "rzi.s.f64": "convert_{to}_sat(s64_from_f64({0}))",
    **{
        f"{rounding}.f32.f32": f"as_uint({function}(as_float({{0}})))"
        for rounding, function in {"rzi": "trunc", "rni": "rint", "rmi": "floor"}.items()
    },
    "sat.f32.f32": "min_f32(max_f32({0}, 0u), 0x3f800000u)",
    "sat.f64.f64": "min_f64(max_f64({0}, 0ul), 0x3ff0000000000000ul)",
}

# Where an address of each state space leads. One with no space may be unresolved.
_PLACES = {
    "": "*(global any_{type}*)resolve({address})",
    "global": "*(global any_{type}*)({address})",
    "local": "*(private any_{type}*)(frame + {address})",
}
_ACCESS = re.compile(r"(ld|st)(?:\.(global|local|param))?(?:\.nc)?(?:\.v([24]))?\.(\w+)")
_ATOMIC_ADD = re.compile(r"atom(?:\.relaxed\.(?:gpu|sys))?(?:\.global)?\.add\.u32")

_SPECIAL_REGISTERS = {
    f"%{register}.{axis}": f"get_{function}({number})"
    for register, function in {
        "tid": "local_id",
        "ntid": "local_size",
        "ctaid": "group_id",
        "nctaid": "num_groups",
    }.items()
    for number, axis in enumerate("xy")
} | dict.fromkeys(("%clock", "%clock64"), "(work * cycles_an_instruction)")


class StatementWriter:
    """For one kernel, whose registers, parameters and arrays have these names."""

    def __init__(self, names: Container[str]) -> None:
        self._names = names

    def statement(self, instruction: Instruction, jump: str | None) -> str:
        """`jump` is what a branch comes to, which depends on the loops around it."""
        try:
            statement = jump or self._statement(instruction.opcode, *instruction.operands)
            if instruction.guard:
                return f"if ({self._read(instruction.guard, 'pred')}) {{ {statement} }}"
            return statement
        except (LookupError, TypeError, ValueError):
            raise Untranslatable(str(instruction)) from None

    def _read(self, operand: str, kind: str) -> str:
        if operand.startswith("!"):
            return f"!{self._read(operand[1:], kind)}"
        if re.fullmatch(r"0[fd][0-9A-F]+", operand):
            value = f"0x{operand[2:]}ul"
        elif re.fullmatch(r"-?(0|[1-9]\d*|0x[0-9A-Fa-f]+)U?", operand) and kind[0] != "f":
            value = f"{operand.rstrip('U')}ul"
        else:
            value = _SPECIAL_REGISTERS.get(operand) or self._variable(operand)
        return f"({C_TYPES[kind]}){value}"

    def _variable(self, operand: str) -> str:
        if operand not in self._names:
            raise KeyError(operand)
        return operand.lstrip("%")

    def _write(self, register: str, kind: str, value: str) -> str:
        """A register that is wider than the type gets the sign, if the type has one."""
        if register == "_":
            return ""
        return f"{self._variable(register)} = ({C_TYPES[kind]})({value});"

    def _statement(self, opcode: str, *operands: str) -> str:
        if opcode == "ret":
            return "return;"
        if opcode == "bar.warp.sync":  # A warp has one thread.
            return ""
        if access := _ACCESS.fullmatch(opcode):
            return self._access(*access.groups(""), *operands)
        if _ATOMIC_ADD.fullmatch(opcode):
            old, place, amount = operands
            counter = f"(volatile global uint*)resolve({self._address(place)})"
            return self._write(old, "u32", f"atomic_add({counter}, {self._read(amount, 'u32')})")
        *words, kind = (word for word in opcode.split(".") if word not in _DEFAULT_MODIFIERS)
        if words[0] == "cvt":
            return self._convert(words[1:-1], words[-1], kind, *operands)
        if words == ["mov"] and "{" in "".join(operands):
            return self._repack(kind, *operands)
        return self._compute(".".join(words), kind, *operands)

    def _compute(self, name: str, kind: str, result: str, *sources: str) -> str:
        bits = 1 if kind == "pred" else int(kind[1:])
        read_as, result_kind = kind, "pred" if name.startswith("setp") else kind
        if name in _ANY_TYPE:
            template = _ANY_TYPE[name]
        elif kind == "pred":
            template, sources = _PREDICATE[name], sources[: 1 if "vote" in name else None]
        elif kind[0] == "f":
            template = _FLOAT[name]
        elif name in _WRAPPING:
            template, read_as = _WRAPPING[name], f"u{max(bits, 32)}"
        elif name in _WIDENING:
            template, result_kind = _WIDENING[name], f"{kind[0]}{2 * bits}"
        else:
            template = _INTEGER.get(name) or _OF_ONE_TYPE[f"{name}.{kind}"]
        if f"{{{len(sources) - 1}}}" not in template:
            raise ValueError("an operand would be ignored")
        kinds = _SOURCE_TYPES.get(name, {})
        values = (self._read(source, kinds.get(i, read_as)) for i, source in enumerate(sources))
        types = {"wide": C_TYPES[result_kind], "unsigned": "ulong" if bits > 32 else "uint"}
        return self._write(
            result, result_kind, template.format(*values, t=kind, bits=bits, **types)
        )

    def _convert(self, rounding: list[str], to: str, kind: str, result: str, source: str) -> str:
        key = ".".join([*rounding, *(k if k[0] == "f" else k[0] for k in (to, kind))])
        value = _CONVERSIONS[key].format(self._read(source, kind), to=C_TYPES[to])
        return self._write(result, to, value)

    def _repack(self, kind: str, result: str, source: str) -> str:
        """Splits a register into a vector of narrower ones, or joins them. The lowest is first."""
        parts = _elements(result if result.startswith("{") else source)
        bits = int(kind[1:]) // len(parts)
        if result.startswith("{"):
            whole = self._read(source, kind)
            moves = (
                self._write(p, f"u{bits}", f"{whole} >> {i * bits}") for i, p in enumerate(parts)
            )
            return " ".join(moves)
        terms = (f"(ulong){self._read(p, f'u{bits}')} << {i * bits}" for i, p in enumerate(parts))
        return self._write(result, kind, " | ".join(terms))

    def _access(self, verb: str, space: str, lanes: str, kind: str, first: str, second: str) -> str:
        registers, place = (first, second) if verb == "ld" else (second, first)
        parts, address = _elements(registers), self._address(place)
        if len(parts) != int(lanes or 1):
            raise ValueError("the vector has another length")
        vector = C_TYPES[kind] + lanes
        if (verb, space) == ("ld", "param"):
            size = int(kind[1:]) // 8
            values = [f"parameter({address} + {i * size})" for i in range(len(parts))]
            return " ".join(self._write(p, kind, v) for p, v in zip(parts, values, strict=True))
        memory = _PLACES[space].format(type=vector, address=address)
        if verb == "st":
            return f"{memory} = ({vector})({', '.join(self._read(p, kind) for p in parts)});"
        if not lanes:
            return self._write(registers, kind, memory)
        moves = (self._write(part, kind, f"loaded.s{i}") for i, part in enumerate(parts))
        return f"{{ const {vector} loaded = {memory}; {' '.join(moves)} }}"

    def _address(self, place: str) -> str:
        base, _, offset = place.removeprefix("[").removesuffix("]").partition("+")
        return f"{self._variable(base)} + {int(offset or 0)}"


def _elements(operand: str) -> list[str]:
    return operand.strip("{}").replace(" ", "").split(",")
