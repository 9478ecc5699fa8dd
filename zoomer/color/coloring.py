"""A scene's colouring, ready on a back end."""

import math
from typing import NamedTuple

from zoomer.backend import Arguments, Backend, pack
from zoomer.color.lighting import Lighting, LightingState
from zoomer.color.looping import close_loop, evenly_turning
from zoomer.color.modes import Lookup, color_map_for, outputs_for, stripe_shift_of
from zoomer.color.programs import color_programs
from zoomer.color.tables import ColorTables
from zoomer.planner import Plan
from zoomer.planner.linear import IDENTITY, LinearMap
from zoomer.reference import DynamicalSystem
from zoomer.sampler.screen import Screen
from zoomer.scene import ChangeCost, Color, cost_of_change, transparent_key
from zoomer.scene.lock import FITTED_MODES
from zoomer.support.errors import InputError
from zoomer.support.pixels import rgb_format

# In the views that a count's colour was fitted to, the palette takes at least this share of the
# zoom for a turn.
_HOME_WAVELENGTH = 0.25

_EDGE_FALLOFF = 0.4  # The power of 1 - |multiplier| by which an interior's colour sets in.

_DOUBLINGS_A_TURN = 24  # Of the light, or of the palette.

_SCREEN_LOOKUPS = Lookup.NEARNESS, Lookup.NEARNESS_OR_COUNT


class ShadingState(NamedTuple):
    """All that varies from frame to frame, but maxiter. Equal states give equal colours."""

    tables: ColorTables
    period: float
    """The mode's measure for one turn of the palette."""
    offset: float
    exponent: int
    """The samples' unit of length is 2 to this power."""
    distance_unit: float
    ramp_end: int
    residual: tuple[float, ...]
    lighting: LightingState


class DeferredState(NamedTuple):
    """The part of a ShadingState that is left to each frame, where the lighting is deferred."""

    tables: ColorTables
    offset: float
    lighting: LightingState

    def change_from(self, other: "DeferredState") -> tuple[float, ...]:
        """Of the zoom, the light and the palette, in units that change a colour by about as much as
        a doubling does."""
        ours, theirs = self.lighting, other.lighting
        turns = math.remainder(ours.light - theirs.light, 1), self.offset - other.offset
        return math.log2(ours.pixel / theirs.pixel), *(_DOUBLINGS_A_TURN * each for each in turns)


class Coloring:
    """A frame's colour settings, as programs and tables on a back end."""

    def __init__(self, plan: Plan, backend: Backend, color: Color, *, bit_depth: int) -> None:
        scene = plan.scene
        self._backend, self._scene, self._fit, self._seam = backend, scene, plan.fit, plan.seam
        self._format = rgb_format(bit_depth, alpha=bool(transparent_key(scene)))
        self._log_power = DynamicalSystem.of(scene.fractal, None).log_power
        self._renew(color, ChangeCost.COLORS)

    def follow(self, color: Color) -> None:
        """Take up the next frame's settings."""
        if color is not self.color:
            self._renew(color, cost_of_change(self.color, color))

    def _renew(self, color: Color, cost: ChangeCost) -> None:
        if color.mode in FITTED_MODES and color.mode != self._scene.color.mode:
            raise InputError(
                f"color.mode: {color.mode} is fitted to a path, and cannot begin midway"
            )
        shown = evenly_turning(color) if self._seam else color
        if cost >= ChangeCost.COLORS:
            color_map = color_map_for(color, self._fit, bit_depth=self._format.bit_depth)
            color_map = close_loop(color, color_map, self._seam) if self._seam else color_map
            self.tables = ColorTables(self._backend, shown, color_map, alpha=self._format.has_alpha)
            self.outputs = outputs_for(color)
            is_julia = self._scene.fractal.julia is not None
            self._layers = {
                "stripe_shift": stripe_shift_of(color),
                "stripe_depth": color.stripe_depth,
                "distance_shift": color.distance_shift,
                "edge_falloff": 0 if is_julia else _EDGE_FALLOFF,
                "colors_periods": color.interior_mode == "period" and not is_julia,
            }
        if cost >= ChangeCost.LIGHT:
            scene = self._scene.model_copy(update={"color": shown})
            self.programs = color_programs(scene, self._format)
            self.lighting = Lighting(scene, self.programs.paint, self.tables.mean)
        self.color = color

    def shading_state(
        self, screen: Screen, maxiter: int, exponent: int, residual: LinearMap = IDENTITY
    ) -> ShadingState:
        side, pixel = min(self._scene.size), self._pixel(screen, exponent)
        period, offset = self._period_and_offset(screen, maxiter)
        is_on_screen = self.tables.lookup in _SCREEN_LOOKUPS
        return ShadingState(
            tables=self.tables,
            period=period,
            offset=offset,
            exponent=exponent,
            distance_unit=self.color.distance_unit / 100 * side * pixel if is_on_screen else 0,
            ramp_end=maxiter if self.tables.lookup == Lookup.RAMP else 0,
            # In steps too fine to see, so that the mosaic is not coloured again for every frame.
            residual=tuple(round(entry * 512) / 512 for entry in residual.columns)
            if self.programs.paint["DISTANCE"]
            else IDENTITY.columns,
            lighting=self.lighting.state(screen, exponent, pixel),
        )

    def in_mosaic(self, state: ShadingState) -> ShadingState:
        """The part of a state that the mosaic holds."""
        if not (relight := self.programs.relight):
            return state
        offset = 0 if relight["DEFERRED_PALETTE"] else state.offset
        return state._replace(lighting=LightingState(), offset=offset)

    def deferred_state(self, screen: Screen, maxiter: int, exponent: int) -> DeferredState:
        """The rest."""
        has_palette = (relight := self.programs.relight) and relight["DEFERRED_PALETTE"]
        offset = self._period_and_offset(screen, maxiter)[1] if has_palette else 0
        lighting = self.lighting.state(screen, exponent, self._pixel(screen, exponent))
        return DeferredState(self.tables, offset, lighting)

    def _pixel(self, screen: Screen, exponent: int) -> float:
        """Lengths follow the scene's own size, so a smaller screen shows the same picture."""
        return screen.pixel_in(exponent) * min(screen.size) / min(self._scene.size)

    def _period_and_offset(self, screen: Screen, maxiter: int) -> tuple[float, float]:
        view, color_map = screen.view, self.tables.color_map
        period = color_map.unit * (view.cycle or color_map.cycle or maxiter)
        return period, view.offset + color_map.offset - color_map.lead / period

    def relighting(self, state: DeferredState) -> dict[str, object]:
        """As members of a `Relight`."""
        return {
            "lighting": self.lighting.arguments(state.lighting),
            "colors": state.tables.colors(self.programs.paint),
            "offset": state.offset % 1,
        }

    def shading(self, state: ShadingState, maxiter: int) -> Arguments:
        program, color_map, frequency = self.programs.paint, self.tables.color_map, 1 / state.period
        offset = state.offset - self.color.distance_shift * state.exponent
        return pack(
            "Shading",
            program,
            palette=self.tables.arguments(program, state.period, offset, state.ramp_end, maxiter),
            lighting=self.lighting.arguments(state.lighting),
            distance_unit=state.distance_unit,
            residual=state.residual,
            has_residual=state.residual != IDENTITY.columns,
            wavelength_factor=self._log_power / frequency,
            home_wavelength=math.log2(_HOME_WAVELENGTH * (state.period / color_map.unit)),
            exponent=state.exponent,
            interior_shift=(state.offset + color_map.lead * frequency) % 1,
            **self._layers,
        )
