"""The few references that are kept ready."""

from collections import OrderedDict
from pathlib import Path

from gmpy2 import mpq

from zoomer.reference.anchors import Anchor, Anchors, power_of_two
from zoomer.reference.reference import Reference
from zoomer.reference.system import System
from zoomer.scene import Point

_HELD = 4

# For `opportunistic`, in doublings: how much deeper than its view a new orbit is made, and from
# how far away it is still used.
_AHEAD = 16
_FURTHER = 5


class References:
    """An `opportunistic` one uses whichever held orbit is near enough. That suits exploring, but
    makes the last bits of a picture depend on the pictures before it."""

    def __init__(self, *, opportunistic: bool = False) -> None:
        self._opportunistic = opportunistic
        self._held: OrderedDict[tuple[System, Anchor], Reference] = OrderedDict()
        self._released: set[Path] = set()

    def anchor(
        self, system: System, anchors: Anchors, place: Point, depth: int, slack: mpq | int
    ) -> Anchor:
        if not self._opportunistic:
            return anchors.near(place, depth, slack)
        held = (anchor for owner, anchor in reversed(self._held) if owner == system)
        slack += power_of_two(depth + _FURTHER)
        serving = (anchor for anchor in held if anchor.serves(place, depth, slack))
        return next(serving, None) or Anchor(place, depth - _AHEAD)

    def at(self, system: System, anchor: Anchor) -> Reference:
        key = system, anchor
        if key not in self._held:
            self._held[key] = Reference(system, anchor)
        self._held.move_to_end(key)
        while len(self._held) > _HELD:
            self._released |= self._held.popitem(last=False)[1].files()
        return self._held[key]

    def files(self) -> set[Path]:
        """The cache's files of all the orbits that have been used."""
        return self._released.union(*(reference.files() for reference in self._held.values()))

    def drop_tables(self) -> None:
        """Free the back ends' memory. The orbits stay, so the tables are quickly made again."""
        for reference in self._held.values():
            reference.drop_tables()
