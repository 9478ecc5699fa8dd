"""A strict stand-in for CuPy and a GPU. It runs the real `.cu` files, compiled for the host.

Where CuPy would let a mistake pass, this raises Violation. Work on a stream happens only when
something waits for it, so a missing wait reads poison.
"""

from tests.standin.machine import Machine, Violation
from tests.standin.modules import installed

__all__ = ["Machine", "Violation", "installed"]
