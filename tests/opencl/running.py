"""Runs lines of PTX on the device, for each element of some arrays."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np

from zoomer.backend import Program
from zoomer.backend.opencl.backend import OpenClBackend
from zoomer.backend.opencl.translator import translate
from zoomer.backend.simt import Launch

_KERNEL = """
.version 7.0
.target sm_75
.address_size 64
.visible .entry test(
	.param .u64 test_param_0
)
{{
	.reg .pred %p<3>;
	.reg .b16 %h<4>;
	.reg .b32 %r<5>;
	.reg .b64 %d<6>;
	ld.param.u64 %d4, [test_param_0];
	cvta.to.global.u64 %d4, %d4;
	mov.u32 %r4, %ctaid.x;
	mad.wide.u32 %d5, %r4, {row_bytes}, %d4;
{body}
	ret;
}}
"""
_LOAD = """
	ld.global.u64 %d{n}, [%d5+{at}];
	cvt.u32.u64 %r{n}, %d{n};
	cvt.u16.u64 %h{n}, %d{n};
	setp.ne.b64 %p{n}, %d{n}, 0;
"""


def ptx_of(*lines, row_bytes=8):
    return _KERNEL.format(body="\n".join(lines), row_bytes=row_bytes)


def run_each(device, instructions, inputs, edit=lambda source: source, **changes):
    """`inputs` has three 64-bit columns. Each instruction finds them in %d0 to %d2, their low bits
    in %r and %h, and in %p whether they are not 0. It writes to %d3, %r3, %h3 or %p2."""
    lines, results = [], {"%d3": "u64", "%r3": "u32", "%h3": "u16"}
    for column, instruction in enumerate(instructions, start=3):
        lines += [_LOAD.format(n=n, at=8 * n) for n in range(3)] + instruction.split("\n")
        result = next((name for name in results if name in instruction), None)
        lines += ["selp.u32 %r3, 1, 0, %p2;"] * (not result)
        lines += [f"st.global.{results[result or '%r3']} [%d5+{8 * column}], {result or '%r3'};"]
    table = np.zeros((len(inputs), 3 + len(instructions)), np.uint64)
    table[:, :3] = inputs

    backend = OpenClBackend(replace(device, **changes))
    source = edit(translate(ptx_of(*lines, row_bytes=table[0].nbytes)))
    program, built = Program.of("test"), Future()
    built.set_result(backend._programs.build(source, "test"))
    backend._programs._building[program] = built
    buffer = backend.upload(table)
    backend._submit(Launch(program, "test", (buffer,), (len(table), 1)))
    outputs = backend.read(buffer).view(np.uint64).reshape(table.shape)[:, 3:]
    return dict(zip(instructions, outputs.T, strict=True))
