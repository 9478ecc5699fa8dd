"""Exposes a picture from samples on its own pixel grid."""

from zoomer.backend import AREA, pack
from zoomer.color.canvas import Canvas
from zoomer.color.coloring import Coloring
from zoomer.sampler.direct import sample_strip, strips_of, subpixel_offsets
from zoomer.sampler.engine import Engine
from zoomer.sampler.screen import Screen


def expose_directly(
    engine: Engine,
    coloring: Coloring,
    screens: list[Screen],
    maxiter: int,
    rows: range,
    canvas: Canvas,
) -> None:
    """One pass for each sample of a pixel. The passes share out the views of an open shutter."""
    passes = max(engine.scene.samples, len(screens))
    width = screens[0].size[0]
    for part in strips_of(len(rows), width, engine.backend.batch):
        for index, offset in enumerate(subpixel_offsets(passes)):
            screen = screens[index * len(screens) // passes]
            strip = sample_strip(engine, screen, maxiter, rows[part.start : part.stop], offset)
            job = pack(
                "Paint",
                coloring.program,
                shading=coloring.shading(coloring.look(screen, maxiter, screen.exponent), maxiter),
                samples=strip.samples,
                block_bytes=engine.outputs.block.itemsize,
                patches_across=strip.columns,
                light=canvas.light,
                stride=canvas.stride,
                top=part.start,
                exposure=1 / passes,
                adds=index > 0,
            )
            engine.backend.launch(coloring.program, "paint", job, AREA, strip.columns * strip.rows)
