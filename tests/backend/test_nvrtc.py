"""The CUDA kernels under the real compiler. ZOOMER_TEST_ALL_KERNELS=1 tries every variant."""

import os
import re
from itertools import combinations, cycle, product

import pytest

from tests.backend import variants
from tests.backend.nvrtc import ARCHITECTURES, compile_for
from zoomer.backend.opencl.programs import compile_to_ptx
from zoomer.backend.opencl.translator import translate

pytestmark = pytest.mark.toolchain

_ROWS = variants.every_row if os.environ.get("ZOOMER_TEST_ALL_KERNELS") else variants.covering_rows
_FLOAT64 = re.compile(r"^.*\.f64\b.*", re.MULTILINE)


def _cases():
    for name, choices in variants.CHOICES.items():
        for row in _ROWS(choices | {"architecture": ARCHITECTURES}):
            architecture = row.pop("architecture")
            yield variants.variant(name, **row), architecture
    kinds = product(variants.CHOICES, ("mandelbrot", "burning-ship"), (0, 1))
    always = [variants.heaviest(*kind) for kind in kinds]
    yield from product(always, ARCHITECTURES)
    yield from zip(variants.every_formula(), cycle(ARCHITECTURES))


_CASES = list(dict.fromkeys(_cases()))


@pytest.mark.parametrize(
    ("program", "architecture"), _CASES, ids=[f"{variants.label(p)}-{a}" for p, a in _CASES]
)
def test_compiles_into_registers_alone_and_translates(program, architecture):
    compiled = compile_for(program, architecture)
    assert len(compiled.kernels) > 1
    assert re.findall(r"^KERNEL\((\w+)", translate(compiled.ptx), re.MULTILINE) == [
        *compiled.kernels
    ]
    assert compiled.local_bytes.keys() >= compiled.kernels.keys()
    assert set(compiled.local_bytes.values()) == {(0, 0, 0)}, compiled.local_bytes
    if advance := compiled.kernels.get("advance_samples"):
        assert not re.search(r"^\s*call", advance, re.MULTILINE), "a callee would go unchecked"
        assert bool(_FLOAT64.search(advance)) != program["SINGLE"], _FLOAT64.findall(advance)[:5]
    if program["SINGLE"]:
        assert not _FLOAT64.findall("".join(compiled.kernels.values()))


@pytest.mark.parametrize("program", dict(_CASES), ids=variants.label)
def test_what_clang_makes_of_it_translates_too(program):
    assert translate(ptx := compile_to_ptx(program)).count("\nKERNEL(") > 1
    if program["SINGLE"]:
        assert not _FLOAT64.findall(ptx)


def test_every_entry_point_is_compiled_for_every_architecture():
    wanted = product(variants.entry_points("cuda"), ARCHITECTURES)
    assert {(program.name, architecture) for program, architecture in _CASES} == set(wanted)


@pytest.mark.parametrize("name", variants.CHOICES)
def test_the_covering_rows_cover_what_the_docs_say(name):
    choices = variants.CHOICES[name] | {"architecture": ARCHITECTURES}
    rows = variants.covering_rows(choices)
    if "STRIPES" in choices:
        assert {row["STRIPES"] for row in rows} == set(choices["STRIPES"])
        rows = [row | {"STRIPES": bool(row["STRIPES"])} for row in rows]
        choices["STRIPES"] = False, True
    for a, b in combinations(choices, 2):
        assert {(row[a], row[b]) for row in rows} == set(product(choices[a], choices[b]))
