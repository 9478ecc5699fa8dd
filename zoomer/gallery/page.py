"""The gallery's page. It has no script, and asks for nothing outside its folder."""

from dataclasses import replace
from fractions import Fraction
from html import escape
from importlib.resources import files
from string import Template
from urllib.parse import quote

from zoomer.formulas.table import DEFAULT_FORMULA
from zoomer.gallery.items import GalleryItem
from zoomer.orbits.report import complex_text
from zoomer.planner import Camera
from zoomer.render.overlay import magnification_text
from zoomer.scene import Point, Scene, View, family_of
from zoomer.scene.numbers import exact_string, number
from zoomer.scene.shots import shot_at

_TIDY_LENGTH = 26

_CARD = """<article>
<a class="picture" href="{picture}"><img src="{thumbnail}" alt="{title}" loading="lazy"></a>
<h2 dir="auto">{title}</h2>
<p class="kind"><span>{kind}</span><span>{magnification}</span></p>
<dl>{facts}</dl>
<p class="links"><a href="{picture}">Picture, {width}&times;{height}</a>
<a href="{scene}">Scene</a></p>
</article>"""


def page_text(title: str, items: list[GalleryItem]) -> str:
    template = Template((files("zoomer.gallery") / "page.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=escape(title),
        count=f"{len(items)} picture{'s' * (len(items) != 1)}",
        cards="\n".join(map(_card, items)),
    )


def _card(item: GalleryItem) -> str:
    scene, shot = item.scene, shot_at(item.scene, item.scene.time_of_still)
    view = _view_shown(shot, scene.time_of_still)
    picture, thumbnail, source = map(quote, item.files)
    names = family_of(shot.fractal).axes
    facts = zip((*names, "Zoom"), map(exact_string, (*view.center, view.zoom)), strict=True)
    return _CARD.format(
        picture=picture,
        thumbnail=thumbnail,
        scene=source,
        title=escape(scene.title or scene.name),
        kind=escape(_kind(shot, view.julia)),
        magnification=magnification_text(view.zoom),
        facts="".join(f"<dt>{name}</dt><dd>{_number(value)}</dd>" for name, value in facts),
        width=scene.size[0],
        height=scene.size[1],
    )


def _view_shown(scene: Scene, time: Fraction) -> View:
    """With the digits that its depth needs."""
    camera = Camera(scene)
    view = camera.at(time)
    if time == scene.keyframes[-1].time:
        return view
    real, imaginary, zoom = map(number, camera.decimals(view))
    return replace(view, center=(real, imaginary), zoom=zoom)


def _kind(scene: Scene, julia: Point | None) -> str:
    title = family_of(scene.fractal).title
    if julia is None:
        return title
    # A plain "Julia set" is that of the default formula.
    kind = f"{title} Julia set".removeprefix(f"{DEFAULT_FORMULA.title} ")
    return f"{kind}, c = {complex_text(julia, 5)}"


def _number(text: str) -> str:
    """A long one is folded to a line, and opens to show every digit."""
    if len(text) <= _TIDY_LENGTH:
        return f"<code>{text}</code>"
    _, e, exponent = text.partition("e")
    short = f"{text[: _TIDY_LENGTH - 4 - len(exponent)]}&hellip;{e}{exponent}"
    return f"<details><summary>{short}</summary><code>{text}</code></details>"
