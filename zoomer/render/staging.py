"""Where the captions stand at a time: in their places, stacked, or rolling."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from zoomer.fonts import FontStack
from zoomer.render.card import Card
from zoomer.render.composite import Placed
from zoomer.render.styles import alignment, fades_of, margin_of, opacity_at, position_of
from zoomer.scene import LIMITS, Caption, Scene
from zoomer.scene.captions import Position

_ROLL_SPEED = Fraction(1, 9)  # Shorter sides a second, for credits that have no end.
_TITLE_GAP = 1.6  # In margins.
_LARGEST_COMPANY = 12  # More would not fit, and take long to measure.


class _Spot(NamedTuple):
    caption: int
    left: int
    top: int


class Staging:
    """Captions go by their index in the scene. Only those that show have their `Card`."""

    def __init__(self, scene: Scene, fonts: FontStack) -> None:
        self._scene, self._fonts, self._margin = scene, fonts, margin_of(scene.size)
        self._captions = [self._with_an_end(each) for each in scene.captions]
        self._fades = [fades_of(each) for each in self._captions]
        self._company = self._companies()
        self._cards: dict[int, Card] = {}
        self._showing: list[int] = []
        self._spots: list[_Spot] = []

    def labels(self, time: Fraction) -> tuple[list[Placed], list[Placed]]:
        """Dimmings and shadows, and what lies in front of them all."""
        showing = [
            index
            for index, each in enumerate(self._captions)
            if each.start <= time < each.end and (each.text.strip() or each.image)
        ]
        if showing != self._showing:
            self._spots, self._showing = list(self._arrange(showing)), showing
            self._cards = {index: self._cards[index] for index, *_ in self._spots}
        levels: tuple[list[Placed], list[Placed]] = [], []
        for index, left, top in self._spots:
            card, caption = self._cards[index], self._captions[index]
            opacity = opacity_at(time, caption, self._fades[index], self._scene.fps)
            rolled = self._rolled(caption, card, time) if card.rolls else top
            for layers, down in (card.dimming, top), (card.layers(rolled), rolled):
                for label, x, y, is_in_front in layers:
                    levels[is_in_front].append((label, left + x, down + y, opacity))
        return levels

    def _card(self, index: int) -> Card:
        if index not in self._cards:
            self._cards[index] = Card(self._captions[index], self._scene, self._fonts)
        return self._cards[index]

    def _with_an_end(self, caption: Caption) -> Caption:
        """Credits that roll need one, and get that of an easy pace."""
        if caption.style != "credits" or caption.end < LIMITS.seconds:
            return caption
        card = Card(caption, self._scene, self._fonts)
        end = caption.start + self._way(card) / (_ROLL_SPEED * min(self._scene.size))
        return caption.model_copy(update={"end": end}) if card.rolls else caption

    def _way(self, card: Card) -> int:
        """That of a roll, from just below the picture to just above it."""
        return self._scene.size[1] + card.height + 2 * self._margin

    def _rolled(self, caption: Caption, card: Card, time: Fraction) -> float:
        share = float((time - caption.start) / (caption.end - caption.start))
        return self._scene.size[1] + self._margin - share * self._way(card)

    def _companies(self) -> dict[int, list[int]]:
        """For each title or credits, those at its place that are in full view with it, directly or
        through others. They keep room for each other, so that none jumps when the next appears.
        One that only fades in while another fades out takes its place."""
        spans = sorted(
            (each.start + into, each.end - out, index)
            for index, (each, (into, out)) in enumerate(
                zip(self._captions, self._fades, strict=True)
            )
            if each.style != "subtitle"
        )
        companies, latest = {}, dict[Position, tuple[Fraction, list[int]]]()
        for start, end, index in spans:
            position = position_of(self._captions[index])
            until, company = latest.get(position, (start, []))
            companies[index] = company = company if start < until else []
            company.append(index)
            latest[position] = max(until, end), company
        return companies

    def _arrange(self, showing: list[int]) -> Iterator[_Spot]:
        places = defaultdict(list)
        for index in showing:
            if self._captions[index].style == "credits" and self._card(index).rolls:
                yield _Spot(index, self._left(index), 0)
            else:
                places[position_of(self._captions[index])].append(index)
        for position, members in places.items():
            for stack in self._stacks(members):
                yield from (
                    spot for spot in self._stack(stack, position) if spot.caption in members
                )

    def _stacks(self, members: list[int]) -> list[list[int]]:
        """Subtitles come and go too often to keep room for each other."""
        if not all(0 < len(self._company.get(index, ())) <= _LARGEST_COMPANY for index in members):
            return [members]
        companies = {self._company[index][0]: self._company[index] for index in members}
        stacks = [sorted(i for i in each if not self._card(i).rolls) for each in companies.values()]
        room = self._scene.size[1] - 4 * self._margin
        return stacks if all(self._height(each) <= room for each in stacks) else [members]

    def _stack(self, members: list[int], position: Position) -> Iterator[_Spot]:
        """From the top down. Whatever lies wholly outside the picture is left out."""
        height = self._scene.size[1]
        is_plain = all(self._captions[index].style == "subtitle" for index in members)
        rises = self._scene.version < 3 and is_plain and position == "bottom"
        spare = height - self._height(members)
        if isinstance(position, str):
            is_under_counter = self._scene.depth_counter and position in ("top-left", "top")
            above = (3 if is_under_counter else 2) * self._margin
            top = above + int((spare - above - 2 * self._margin) * alignment(position)[1])
        else:
            top = _within(position[1] * height - (height - spare) / 2, spare)
        gap = self._gap(members)
        for index in reversed(members) if rises else members:
            if -self._card(index).height < top < height:
                yield _Spot(index, self._left(index), top)
            top += self._card(index).height + gap

    def _height(self, members: list[int]) -> int:
        cards = sum(self._card(index).height for index in members)
        return cards + (len(members) - 1) * self._gap(members)

    def _gap(self, members: list[int]) -> int:
        has_title = any(index in self._company for index in members)
        return round(_TITLE_GAP * self._margin) if has_title else self._margin // 3

    def _left(self, index: int) -> int:
        position, width = position_of(self._captions[index]), self._card(index).width
        spare, side = self._scene.size[0] - width, 2 * self._margin
        if isinstance(position, str):
            return side + int((spare - 2 * side) * alignment(position)[0] // 1)
        return _within(position[0] * self._scene.size[0] - width / 2, spare)


def _within(place: float, spare: int) -> int:
    return max(0, min(round(place), spare))
