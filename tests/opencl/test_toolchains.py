"""The translated kernels under other compilers than the driver at hand, and under Oclgrind."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.backend import variants, views
from tests.backend.nvrtc import ARCHITECTURES, compile_for, real_nvrtc
from tests.backend.tools import missing, program
from zoomer.backend.opencl import programs
from zoomer.backend.opencl.backend import OpenClBackend
from zoomer.backend.opencl.programs import build_options, opencl_source
from zoomer.backend.opencl.translator import translate
from zoomer.doctor.checks import checks

pytestmark = pytest.mark.toolchain

# Each program as the default look needs it, and the longest of all.
_SAMPLE = [
    *(
        variants.variant(name, "mandelbrot", 2, "critical", SINGLE=1, DISTANCE=1)
        for name in ("direct", "perturb")
    ),
    variants.heaviest("perturb", single=1),
    *(variants.heaviest(name) for name in variants.CHOICES if name not in ("direct", "perturb")),
]
each_of_the_sample = pytest.mark.parametrize("kernels", _SAMPLE, ids=variants.label)

_NO_UNROLL = '_Pragma("unroll 1")'
_AMD_LIBRARIES = "usr/lib/*/amdgcn/bitcode"


def compiled(command, source, folder):
    (folder / "kernels.cl").write_text(source)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
    return done.stdout


def for_amd(source, folder, *options):
    if not (libraries := list(Path("/").glob(_AMD_LIBRARIES))):
        missing("AMD's device library", "Debian's rocm-device-libs")
    target = "-target", "amdgcn-amd-amdhsa", "-mcpu=gfx1030"
    command = [program("clang-15", "clang-15"), *target, f"--rocm-device-lib-path={libraries[0]}"]
    command += [*build_options(has_double=True, rounds_division=True), "-O3", "-S", *options]
    return compiled([*command, "kernels.cl", "-o", "-"], source, folder)


@each_of_the_sample
def test_amds_compiler_needs_no_scratch_memory(kernels, tmp_path):
    assembly = for_amd(opencl_source(kernels), tmp_path)
    assert set(re.findall(r"\.private_segment_fixed_size: (\d+)", assembly)) == {"0"}


def test_amds_compiler_is_told_not_to_unroll_again(tmp_path):
    source = opencl_source(variants.variant("resample", samples=9))  # A loop of known length.
    told, free = (for_amd(it, tmp_path) for it in (source, source.replace(_NO_UNROLL, "")))
    assert told.count("\n\tv_") < 0.9 * free.count("\n\tv_")


def test_amds_compiler_keeps_taking_samples_and_stepping_them_in_one_loop(tmp_path):
    """In a loop of its own, stepping would make each lane wait for the slowest sample."""
    assembly = for_amd(opencl_source(_SAMPLE[0]), tmp_path)
    kernel = assembly.partition("\nadvance_samples:")[2].partition(".Lfunc_end")[0]
    blocks = re.split(r"\n(?=\.LBB|; %bb)", kernel)
    steps = [block for block in blocks if block.count("v_fma") > 8]
    assert steps and max(int(re.findall(r"Depth=(\d)", block)[-1]) for block in steps) == 2


@each_of_the_sample
def test_intels_compiler_builds_it_without_float64(kernels, tmp_path):
    options = " ".join(build_options(has_double=False, rounds_division=True))
    command = [program("ocloc", "intel-opencl-icd"), "-file", "kernels.cl", "-device", "tgllp"]
    said = compiled([*command, "-options", options], opencl_source(kernels), tmp_path)
    assert "Build succeeded" in said


@each_of_the_sample
def test_it_is_strict_opencl_1_2_with_no_extension(kernels, tmp_path):
    """Our nearest to Apple's."""
    strict = "-target", "spir64", "-Xclang", "-cl-ext=-all", "-pedantic-errors", "-Werror"
    strict += ("-Wno-unused-command-line-argument",)
    command = [program("clang-15", "clang-15"), *strict, "-O0", "-S", "-emit-llvm", "-o", "-"]
    command += build_options(has_double=False, rounds_division=False)
    code = compiled([*command, "kernels.cl"], opencl_source(kernels), tmp_path)
    assert "spir_kernel" in code and not re.search(r"\bdouble\b", code)


@pytest.mark.parametrize("architecture", ARCHITECTURES[1:])  # sm_120 has a newer compiler.
def test_nvidias_own_ptx_gives_the_same_bits(opencl_device, monkeypatch, architecture):
    def results():
        backend = OpenClBackend(opencl_device)
        assert [check.wrong for check in checks(backend)] == [0] * 11
        for view in views.VIEWS:
            for precision in "single", "double":
                yield views.field(views.still(view), backend, precision).smooth
        ship = {"fractal": {"formula": "burning-ship"}, "color": {"interior_mode": "period"}}
        yield views.picture(views.still("direct", **ship), backend)
        yield list(views.frames(views.dive(rotation=5, color={"look": "gold"}), backend))

    def from_nvrtc(kernels):
        translated.append(kernels.name)
        return translate(compile_for(kernels, architecture).ptx)

    real_nvrtc()
    expected, translated = list(results()), []
    monkeypatch.setattr(programs, "opencl_source", from_nvrtc)
    monkeypatch.setattr("zoomer.backend.opencl.backend.programs_on", programs.Programs)
    for theirs, ours in zip(results(), expected, strict=True):
        assert np.array_equal(theirs, ours, equal_nan=True)
    assert set(translated) == set(variants.CHOICES)


def test_a_device_as_plain_as_opencl_allows_passes_every_check(opencl_device):
    backend = OpenClBackend(replace(opencl_device, has_double=False, rounds_division=False))
    assert [check.wrong for check in checks(backend)] == [0] * 11


def under_oclgrind(*arguments):
    command = [program("oclgrind", "oclgrind"), "--data-races", sys.executable]
    command += [Path(__file__).with_name("under_oclgrind.py"), *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "Oclgrind" in done.stdout, done.stderr
    return done


def test_oclgrind_finds_no_invalid_access_and_no_race_in_the_checks():
    done = under_oclgrind()
    assert (done.returncode, done.stdout.count(" ok\n"), done.stderr[:3000]) == (0, 11, "")


def test_it_would_find_an_overrun():
    assert "Invalid read" in under_oclgrind("overrun").stderr
