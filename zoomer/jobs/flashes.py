"""Finds where a video flashes more than three times a second, as WCAG 2.2 defines it (2.3.1).

That takes seven opposing transitions within a second, over a quarter of a 10-degree field. They
must be concurrent: that area goes up and down between the same eight frames. Detail that streams
past makes each site flicker at times of its own, and is no flash.

Some of the sites serve as clocks, and so does their mean. Where one makes seven transitions within
a second, its peaks and valleys give the eight frames at which all sites are compared.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zoomer.jobs.glimpses import SHAPE, SIDE, Glimpses
from zoomer.palettes.spaces import linear_light

Values = NDArray[np.float32]
Indices = NDArray[np.intp]
Colors = NDArray[np.uint8]
"""sRGB, by channel, frame and site."""
Steps = NDArray[np.float32]
"""By transition and site: 1 for up or to red, -1 for the opposite, and 0 for too little."""
StepTest = Callable[[Colors], Steps]

_TRANSITIONS = 7
_STEP, _BRIGHT = 0.1, 0.8  # In relative luminance: the least change, and a darker side too light.
_RED_SHARE, _RED_STEP = 0.8, 0.2  # Of R + G + B, and in CIE 1976 u'v'.
_FIELD = SIDE // 3  # 10 degrees are a third of the picture's width and of its height.
_AREA = 0.24 * _FIELD**2  # A quarter, less the error with which sites measure an area.

_BLACK = 0.003  # Grey that gives black a chromaticity, and takes a red too dark to see near it.
_CLOCKS = np.arange(4, SIDE * SIDE, 8)  # They fall on a slanting lattice.
_MEAN = 0  # In place of a site. Noise hides a flash from every other clock.
_SEVENS = 6  # For each frame, at most so many runs of seven transitions are looked at,
_TRIALS = 4  # and so many tried at every site.
_BLOCK, _OVERLAP = 16, 2  # In seconds.
_MOST_NAMED = 4

_LINEAR = linear_light(np.arange(256) / 255).astype(np.float32)
_IN_TURN = (-1) ** np.arange(_TRANSITIONS, dtype=np.float32)[:, None]
_IN_FIELD = np.sum([np.eye(SIDE - _FIELD + 1, SIDE, k, np.float32) for k in range(_FIELD)], axis=0)


class Flashing(NamedTuple):
    """A stretch of a video that flashes too often."""

    start: float
    end: float
    """In seconds."""
    rate: float
    """Flashes a second, typically."""
    is_red: bool
    """Whether any of them are red flashes."""


def find_flashing(glimpses: Iterable[Glimpses], fps: float, first_frame: int = 0) -> list[Flashing]:
    """The glimpses are those of consecutive frames, in pieces of any length."""
    found: list[Flashing] = []
    for first, block in _blocks(glimpses, math.ceil(_BLOCK * fps), math.ceil(_OVERLAP * fps)):
        light = _LINEAR.take(block.take(_CLOCKS, axis=2).swapaxes(0, 1))
        for is_red, clocks, steps_of in (
            (False, _luminance(light), _luminance_steps),
            (True, _chromaticity(light)[0], _red_steps),
        ):
            for start, end in (
                first_frame + first + _bursts(block, clocks, steps_of, fps)
            ).tolist():
                rate = (_TRANSITIONS - 1) / 2 * fps / (end - start)
                found.append(Flashing(start / fps, (end + 1) / fps, rate, is_red))
    return list(_merged(found))


def describe_flashing(found: list[Flashing]) -> str:
    """With the fix."""
    spans = [f"from {each.start:.1f} to {each.end:.1f} s" for each in found[:_MOST_NAMED]]
    more = [f"{len(found) - _MOST_NAMED:,} more times"] if found[_MOST_NAMED:] else []
    *others, last = spans + more
    return (
        f"flashes {'red ' * all(each.is_red for each in found)}about "
        f"{max(each.rate for each in found):.1f} times a second, "
        f"{', '.join(others)}{' and ' * bool(others)}{last}. More than three can cause seizures "
        "(WCAG 2.3.1). Make the changes of colour or light there slower or weaker, cut less often, "
        "or slow the camera."
    )


def _blocks(
    pieces: Iterable[Glimpses], length: int, overlap: int
) -> Iterator[tuple[int, Glimpses]]:
    """Each with its first frame. They do not depend on how the pieces were cut."""
    first, held, count = 0, [np.empty((0, *SHAPE), np.uint8)], 0
    for piece in pieces:
        held.append(piece)
        count += len(piece)
        while count >= length + overlap:
            joined = np.concatenate(held) if held[1:] else held[0]
            yield first, joined[: length + overlap]
            first, held, count = first + length, [joined[length:]], count - length
    if count > _TRANSITIONS:
        yield first, np.concatenate(held)


def _bursts(block: Glimpses, clocks: Values, steps_of: StepTest, fps: float) -> Indices:
    """The frames of the first and the last of each seven transitions over too large an area."""
    sites, spans, frames = _quick_sevens(clocks, fps)
    for gap in 1, SIDE:  # Most clocks tick alone, and are not worth a trial.
        before, after = (_colors_at(block, frames, sites + way) for way in (-gap, gap))
        kept = _alternates(steps_of(before)) | _alternates(steps_of(after)) | (sites == _MEAN)
        sites, spans, frames = sites[kept], spans[kept], frames[kept]
    trial = np.where(sites == _MEAN, 0, 1 + sites % (_TRIALS - 1))
    _, tried = np.unique(spans[:, 1] * _TRIALS + trial, return_index=True)
    areas = [_flashing_area(steps_of(block[frames[each]].swapaxes(0, 1))) for each in tried]
    return np.asarray(spans[tried[np.array(areas) >= _AREA]])


def _quick_sevens(clocks: Values, fps: float) -> tuple[Indices, Indices, Indices]:
    """Of each seven transitions within a second: the clock's site, the frames of the first and
    the last, and the eight frames between which they happen."""
    clock, onsets, extremes = _transitions(np.column_stack([clocks, clocks.mean(axis=1)]))
    last = np.arange(_TRANSITIONS - 1, len(clock))
    first = last - (_TRANSITIONS - 1)
    first = first[(clock[first] == clock[last]) & (onsets[last] - onsets[first] < fps)]
    stride = 1 + len(first) // (_SEVENS * len(clocks))
    first = first[(first % stride == 0) | (clock[first] == len(_CLOCKS))]
    spans = onsets[first[:, None] + [0, _TRANSITIONS - 1]]
    frames = extremes[first[:, None] + np.arange(-1, _TRANSITIONS)]
    frames[(first == 0) | (clock[first - 1] != clock[first]), 0] = 0
    earliest = (spans.sum(axis=1, keepdims=True) - int(fps)) // 2
    return (
        np.append(_CLOCKS, _MEAN)[clock[first]],
        spans,
        frames.clip(earliest, earliest + int(fps)),
    )


def _colors_at(block: Glimpses, frames: Indices, sites: Indices) -> Colors:
    """Each site at its own frames."""
    channels = SIDE * SIDE * np.arange(3)[:, None, None]
    return np.asarray(block.take(frames.T * block[0].size + sites % (SIDE * SIDE) + channels))


def _transitions(clocks: Values) -> tuple[Indices, Indices, Indices]:
    """Each one's clock, and the frames at which it is first seen and at which it ends."""
    # With this much backlash, a follower turns round only after a whole step.
    followers, highest = clocks - _STEP / 2, clocks + _STEP / 2
    followers[0] = before = clocks[0]
    for follower, high in zip(followers, highest, strict=True):
        before = np.minimum(np.maximum(follower, before, out=follower), high, out=follower)
    moves = np.diff(followers, axis=0).T.ravel()
    rises = moves[moved := np.flatnonzero(moves != 0)] > 0
    clock, frame = np.divmod(moved, len(clocks) - 1)
    turns = np.flatnonzero(np.diff(2 * clock + rises, prepend=-1, append=-1))
    return clock[turns[:-1]], frame[turns[:-1]] + 1, frame[turns[1:] - 1] + 1


def _luminance_steps(colors: Colors) -> Steps:
    luminance = _luminance(_LINEAR.take(colors))
    change, darker = np.diff(luminance, axis=0), np.minimum(luminance[1:], luminance[:-1])
    return np.asarray(np.sign(change) * ((abs(change) >= _STEP) & (darker < _BRIGHT)))


def _red_steps(colors: Colors) -> Steps:
    light = _LINEAR.take(colors)
    is_red = light[0] > _RED_SHARE * light.sum(axis=0)
    is_far = np.hypot(*np.diff(_chromaticity(light), axis=1)) > _RED_STEP
    return np.asarray(np.diff(is_red.astype(np.float32), axis=0) * is_far)


def _alternates(steps: Steps) -> NDArray[np.bool_]:
    return np.asarray(abs((steps * _IN_TURN).sum(axis=0)) == _TRANSITIONS)


def _flashing_area(steps: Steps) -> float:
    """The largest in any field: of sites that make every step, or by which the sites that make
    each step outnumber those that go the other way."""
    balances = _field_sums(steps * _IN_TURN)
    together = np.maximum(balances.min(axis=0), -balances.max(axis=0))
    return float(max(_field_sums(_alternates(steps)).max(), together.max()))


def _field_sums(sites: NDArray[np.generic]) -> Values:
    grids = sites.reshape(-1, SIDE, SIDE).astype(np.float32)
    return np.asarray(_IN_FIELD @ grids @ _IN_FIELD.T)


def _luminance(light: Values) -> Values:
    return np.asarray(0.2126 * light[0] + 0.7152 * light[1] + 0.0722 * light[2])


def _chromaticity(light: Values) -> Values:
    red, green, blue = light = light + _BLACK
    x, y = 0.4124 * red + 0.3576 * green + 0.1805 * blue, _luminance(light)
    z = 0.0193 * red + 0.1192 * green + 0.9505 * blue
    return np.asarray(np.array([4 * x, 9 * y]) / (x + 15 * y + 3 * z))


def _merged(bursts: list[Flashing]) -> Iterator[Flashing]:
    """Those that are under a second apart become one."""
    groups: list[list[Flashing]] = []
    end = -math.inf
    for burst in sorted(bursts):
        if burst.start > end + 1:
            groups.append([])
        groups[-1].append(burst)
        end = max(end, burst.end)
    for group in groups:
        starts, ends, rates, reds = zip(*group, strict=True)
        yield Flashing(starts[0], max(ends), float(np.mean(rates)), any(reds))
