"""Bounds a launch's time on a device that has no clock. Kernels count instructions instead."""

LAUNCH_SECONDS = 0.02
"""What LAUNCH_CYCLES is meant to last."""

# In cycles an instruction. A thread waits about as long as the least for each result. With the
# most, a thread stops at its first look at the clock.
_LEAST_RATE, _MOST_RATE = 4, 1 << 16

# A round also has fixed costs. Shortening it any further could leave it nothing else.
_MOST_SLOWDOWN = 32
_RECOVERY = 0.95  # What is left of the slowdown after a launch that was short.


class InstructionClock:
    """Says how many cycles each of a kernel's instructions stands for. No result depends on it.

    At best the threads share the lanes evenly. Branches, memory and other programs slow them down
    by some factor, which is learnt from the time that the launches take.
    """

    def __init__(self, lanes: int) -> None:
        self._lanes = lanes
        self.slowdown = 1.0

    def rate(self, threads: int) -> int:
        return round(min(max(_LEAST_RATE, threads / self._lanes) * self.slowdown, _MOST_RATE))

    def learn(self, slowdown: float, seconds: float) -> None:
        """From a launch that was made with this slowdown. A short one may have had little to do,
        so it says less than a long one."""
        if seconds > 2 * LAUNCH_SECONDS:
            needed = slowdown * seconds / LAUNCH_SECONDS
            self.slowdown = min(max(self.slowdown, needed), _MOST_SLOWDOWN)
        elif seconds < LAUNCH_SECONDS / 2:
            self.slowdown = max(1.0, self.slowdown * _RECOVERY)
