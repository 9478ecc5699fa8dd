"""The programs that lead from a scene's samples to its pixels."""

from dataclasses import dataclass

from zoomer.backend import Program
from zoomer.color.bloom import bloom_program
from zoomer.color.film import develop_program
from zoomer.color.lighting import lighting_moves, reflection_defines
from zoomer.color.modes import (
    BY_DISTANCE,
    TRANSFERS,
    Lookup,
    fades,
    lookup_of,
    outputs_for,
    transfer_of,
)
from zoomer.sampler.lattice import density_for, window_side
from zoomer.scene import Scene
from zoomer.support.pixels import PixelFormat


@dataclass(frozen=True)
class ColorPrograms:
    """In the order in which light passes through them."""

    paint: Program
    tint: Program
    relight: Program | None
    """Where the lighting changes along the path, it is deferred: the mosaic then holds unlit
    surfaces, and each frame lights them. If the palette turns, so is the colouring."""
    resample: Program
    bloom: Program | None
    develop: Program

    @property
    def on_pixels(self) -> list[Program]:
        """Those that expose the film to samples on a picture's own pixels."""
        return [self.paint]

    @property
    def on_lattices(self) -> list[Program]:
        """Those that expose it to samples that frames share."""
        return [each for each in (self.tint, self.relight, self.resample) if each]

    @property
    def after_exposure(self) -> list[Program]:
        """Those that every picture needs, of either family."""
        return [each for each in (self.bloom, self.develop) if each]


def color_programs(scene: Scene, format: PixelFormat) -> ColorPrograms:
    color, alpha = scene.color, format.has_alpha
    keeps = color.highlights == "keep"
    lighting = {"SINGLE": 1, "ALPHA": alpha, "KEEPS_HIGHLIGHTS": keeps, "FADES": fades(color)}
    lighting |= (reflection := reflection_defines(color))
    shading = lighting | {name: bool(value) for name, value in outputs_for(color).defines.items()}
    shading |= {"MODE": lookup_of(color), "TRANSFER": TRANSFERS[transfer_of(color)]}
    is_deferred = lighting_moves(scene) and color.mode not in BY_DISTANCE
    # The others do not go round the palette, or must find the very start of an entry.
    is_cyclic = lookup_of(color) in (Lookup.CYCLIC, Lookup.EQUALISED)
    is_tracked = any(track.name == "offset" for track in scene.all_tracks)
    palette_turns = is_cyclic and (is_tracked or len({key.offset for key in scene.keyframes}) > 1)
    deferring = {"DEFERRED_PALETTE": is_deferred and palette_turns}
    # Unlit surfaces have no highlights.
    tinting = {"DEFERRED_LIGHTING": is_deferred, "KEEPS_HIGHLIGHTS": keeps and not is_deferred}
    tinting |= dict.fromkeys(reflection, False) if is_deferred else {}
    return ColorPrograms(
        paint=Program.of("paint", **shading),
        tint=Program.of("tint", **shading | tinting | deferring),
        relight=Program.of("relight", **lighting | deferring) if is_deferred else None,
        resample=resample_program(scene.samples, alpha=alpha, keeps_highlights=keeps),
        bloom=bloom_program(alpha=alpha, keeps_highlights=keeps) if color.bloom else None,
        develop=develop_program(alpha=alpha, keeps_highlights=keeps),
    )


def resample_program(
    samples: int, *, alpha: bool = False, keeps_highlights: bool = False
) -> Program:
    density = density_for(samples)
    return Program.of(
        "resample",
        SINGLE=1,
        QUINCUNX_WINDOW=window_side(density, quincunx=True),
        FULL_WINDOW=window_side(density, quincunx=False),
        ALPHA=alpha,
        KEEPS_HIGHLIGHTS=keeps_highlights,
    )
