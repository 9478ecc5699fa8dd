import pytest

from tests.backend.nvrtc import compile_for
from zoomer.ifs.tables import PROGRAM


@pytest.mark.toolchain
def test_the_program_compiles_for_a_gpu():
    assert "map_draw" in compile_for(PROGRAM, "sm_75").kernels
