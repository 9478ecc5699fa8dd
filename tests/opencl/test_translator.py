"""The translator against PTX's definitions, worked out in Python's own integers."""

import contextlib
import itertools
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.opencl.running import ptx_of, run_each
from zoomer.backend.opencl.ptx import Untranslatable
from zoomer.backend.opencl.translator import translate


def signed(value, bits=32):
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def low(value, bits=32):
    return value % (1 << bits)


def permuted(a, b, selectors):
    eight = (low(b) << 32 | low(a)).to_bytes(8, "little")
    nibbles = (selectors >> 4 * i & 15 for i in range(4))
    picked = (255 * (eight[n & 7] >> 7) if n & 8 else eight[n] for n in nibbles)
    return int.from_bytes(bytes(picked), "little")


def inserted(field, into, first, count):
    mask = ((1 << low(count, 8)) - 1) << low(first, 8)
    return into & ~mask | field << low(first, 8) & mask


INTEGER = {
    "add.s32 %r3, %r0, %r1;": lambda a, b, c: a + b,
    "add.s16 %h3, %h0, -3;": lambda a, b, c: a - 3,
    "sub.s64 %d3, %d0, %d1;": lambda a, b, c: a - b,
    "neg.s32 %r3, %r0;": lambda a, b, c: -a,
    "abs.s32 %r3, %r0;": lambda a, b, c: abs(signed(a)),
    "mul.lo.s16 %h3, %h0, %h1;": lambda a, b, c: a * b,
    "mad.lo.s64 %d3, %d0, %d1, %d2;": lambda a, b, c: a * b + c,
    "mul.hi.s32 %r3, %r0, %r1;": lambda a, b, c: signed(a) * signed(b) >> 32,
    "mul.hi.u64 %d3, %d0, %d1;": lambda a, b, c: a * b >> 64,
    "mul.wide.s32 %d3, %r0, %r1;": lambda a, b, c: signed(a) * signed(b),
    "mul.wide.u32 %d3, %r0, %r1;": lambda a, b, c: low(a) * low(b),
    "mul.wide.u16 %r3, %h0, %h1;": lambda a, b, c: low(a, 16) * low(b, 16),
    "mad.wide.s32 %d3, %r0, %r1, %d2;": lambda a, b, c: signed(a) * signed(b) + c,
    "div.s32 %r3, %r0, 7;": lambda a, b, c: int(signed(a) / 7),
    "rem.u32 %r3, %r0, 0xfffffff1U;": lambda a, b, c: low(a) % 0xFFFFFFF1,
    "min.s32 %r3, %r0, %r1;": lambda a, b, c: min(signed(a), signed(b)),
    "max.u64 %d3, %d0, %d1;": lambda a, b, c: max(a, b),
    "not.b32 %r3, %r0;": lambda a, b, c: ~a,
    "xor.b64 %d3, %d0, -9223372036854775808;": lambda a, b, c: a ^ 1 << 63,
    "popc.b64 %r3, %d0;": lambda a, b, c: a.bit_count(),
    "clz.b32 %r3, %r0;": lambda a, b, c: 32 - low(a).bit_length(),
    "shl.b32 %r3, %r0, %r1;": lambda a, b, c: a << min(low(b), 32),
    "shl.b16 %h3, %h0, %r1;": lambda a, b, c: a << min(low(b), 16),
    "shl.b64 %d3, %d0, %r1;": lambda a, b, c: a << min(low(b), 64),
    "shr.u32 %r3, %r0, %r1;": lambda a, b, c: low(a) >> low(b),
    "shr.s32 %r3, %r0, %r1;": lambda a, b, c: signed(a) >> low(b),
    "shr.s16 %h3, %h0, %r1;": lambda a, b, c: signed(a, 16) >> low(b),
    "shr.s64 %d3, %d0, %r1;": lambda a, b, c: signed(a, 64) >> low(b),
    "bfe.u32 %r3, %r0, %r1, %r2;": lambda a, b, c: low(low(a) >> low(b, 8), low(c, 8)),
    "bfi.b32 %r3, %r0, %r1, %r2, 5;": lambda a, b, c: inserted(a, b, c, 5),
    "bfi.b64 %d3, %d0, %d1, 32, %r2;": lambda a, b, c: inserted(a, b, 32, c),
    "prmt.b32 %r3, %r0, %r1, %r2;": permuted,
    "selp.s32 %r3, -1, %r1, %p0;": lambda a, b, c: -1 if a else b,
    "setp.lt.s32 %p2, %r0, %r1;": lambda a, b, c: signed(a) < signed(b),
    "setp.ge.u32 %p2, %r0, %r1;": lambda a, b, c: low(a) >= low(b),
    "setp.eq.s16 %p2, %h0, -1;": lambda a, b, c: signed(a, 16) == -1,
    "xor.pred %p2, %p0, %p1;": lambda a, b, c: bool(a) != bool(b),
    "mov.pred %p2, -1;": lambda a, b, c: True,
    "vote.sync.any.pred %p2, !%p0, -1;": lambda a, b, c: not a,
    "mov.u32 %r3, 4;\n@!%p0 mov.u32 %r3, %r1;": lambda a, b, c: 4 if a else b,
    "cvt.s64.s32 %d3, %r0;": lambda a, b, c: signed(a),
    "cvt.s16.s8 %h3, %h0;": lambda a, b, c: signed(a, 8),
    "cvt.u64.u32 %d3, %r0;": lambda a, b, c: low(a),
    "mov.b64 %d3, {%r0, %r1};": lambda a, b, c: low(b) << 32 | low(a),
    "{ .reg .b32 tmp; mov.b64 {tmp, %r3}, %d0; }": lambda a, b, c: a >> 32,
    "ld.global.s8 %r3, [%d5+9];": lambda a, b, c: signed(b >> 8, 8),
    "ld.v2.u32 {%r0, %r3}, [%d5+16];": lambda a, b, c: c >> 32,
    "mov.u32 %r3, 0;\n$L1:\nadd.s32 %r3, %r3, 1;\nshr.u64 %d0, %d0, 1;\n"
    "setp.ne.b64 %p0, %d0, 0;\n@%p0 bra $L1;": lambda a, b, c: max(1, a.bit_length()),
}


def test_integer_instructions(opencl_device):
    edges = [0, 1, 5, 16, 31, 32, 64, 255, 2**15, 2**31 - 1, 2**31, 2**32 - 1, 2**63, 2**64 - 1]
    random = np.random.default_rng(1).integers(2**64, size=(300, 3), dtype=np.uint64)
    inputs = np.vstack([np.array(list(itertools.product(edges, repeat=3)), np.uint64), random])
    for text, got in run_each(opencl_device, list(INTEGER), inputs).items():
        bits = 64 if "%d3" in text else 16 if "%h3" in text else 32
        assert got.tolist() == [low(INTEGER[text](*row), bits) for row in inputs.tolist()], text


@pytest.mark.parametrize(
    "line",
    [
        "ex2.approx.f32 %r3, %r0;",
        "div.approx.f32 %r3, %r0, %r1;",
        "div.full.f32 %r3, %r0, %r1;",
        "add.rz.f32 %r3, %r0, %r1;",
        "add.sat.s32 %r3, %r0, %r1;",
        "add.cc.u32 %r3, %r0, %r1;",
        "add.f16 %h3, %h0, %h1;",
        "add.s32 %r3, %r0;",
        "neg.s32 %r3, %r0, %r1;",
        "bfe.s32 %r3, %r0, 1, 2;",
        "cvt.rz.f32.f64 %r3, %d0;",
        "cvt.sat.u8.s32 %h3, %r0;",
        "setp.lt.and.s32 %p2, %r0, %r1, %p0;",
        "setp.lt.s32 %p2|%p1, %r0, %r1;",
        "mov.f32 %r3, 1;",
        "mov.u32 %r3, 010;",
        "mov.u32 %r3, %laneid;",
        "mov.u64 %d3, some_table;",
        "ld.shared.u32 %r3, [%d0];",
        "ld.const.u32 %r3, [%d0];",
        "ld.global.v4.u32 {%r0, %r1}, [%d0];",
        "st.param.u32 [%d0], %r0;",
        "cvta.local.u64 %d3, %d0;",
        "atom.global.max.u32 %r3, [%d0], 1;",
        "shfl.sync.down.b32 %r3, %r0, 1, 31, -1;",
        "vote.sync.all.pred %p2, %p0, -1;",
        "bar.sync 0;",
        "bra $nowhere;",
        "call.uni f, (param0);",
        ".shared .align 4 .b8 tile[64];",
    ],
)
def test_what_it_does_not_know_is_refused_by_name(line):
    with pytest.raises(Untranslatable, match=re.escape(line.split()[0])):
        translate(ptx_of(line))


@pytest.mark.parametrize("text", [".func f()\n{\nret;\n}", ".address_size 32"])
def test_so_is_what_lies_outside_the_kernels(text):
    with pytest.raises(Untranslatable):
        translate(ptx_of() + text)


_WORDS = sorted({word for text in INTEGER for word in re.findall(r"[%$\w-]+|\W", text)})


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(list(INTEGER)), st.data())
def test_damaged_ptx_is_translated_or_refused_and_never_a_traceback(text, data):
    words = re.findall(r"[%$\w-]+|\W", text)
    place = data.draw(st.integers(0, len(words) - 1))
    words[place : place + 1] = data.draw(st.lists(st.sampled_from(_WORDS), max_size=2))
    with contextlib.suppress(Untranslatable):
        kernel = translate(ptx_of("".join(words))).partition("KERNEL(test")[2]
        assert "return;" in kernel and not set(kernel) & set("$@")


def test_a_loop_whose_end_comes_first_still_leads_through_the_pragma():
    lines = "bra.uni $top;", "$end:", "add.s32 %r0, %r0, 1;", "$top:", "@%p0 bra $end;"
    source = translate(ptx_of(*lines)).partition("KERNEL(test")[2]
    assert re.findall(r"goto \w+|LOOP\(\w+", source) == [
        "goto top",
        "goto top_again",
        "LOOP(top",
        "goto end",
    ]
