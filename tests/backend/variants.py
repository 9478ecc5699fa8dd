"""Which variants of the kernels there are, and a few that cover them."""

from itertools import combinations, cycle, islice, product

from zoomer.backend import Program
from zoomer.color.bloom import bloom_program
from zoomer.color.film import develop_program
from zoomer.color.modes import TRANSFERS, Lookup
from zoomer.color.programs import resample_program
from zoomer.formulas.table import FORMULAS
from zoomer.ifs.tables import ifs_program
from zoomer.reference import DynamicalSystem
from zoomer.sampler.packing import PACKING
from zoomer.scene import Fractal
from zoomer.support.files import data_folder

_PLANES = {"critical": (False, (0, 0)), "start": (False, (1, 0)), "julia": (True, (1, 0))}
_OUTPUTS = {"DISTANCE": (0, 1), "STRIPES": range(17), "TRAP": range(4), "INTERIOR": (0, 1)}
_SYSTEMS = {
    "formula": ("mandelbrot", "burning-ship", "buffalo", "celtic, mandelbrot^3"),
    "power": range(2, 9),
    "plane": tuple(_PLANES),
    "SINGLE": (0, 1),
}

_SWITCHES = {"ALPHA": (0, 1), "FADES": (0, 1), "KEEPS_HIGHLIGHTS": (0, 1)}
_SWITCHES |= {"ROLLS_OFF": (0, 1), "COLORED_LAMP": (0, 1)}
_FILM = {"alpha": (0, 1), "keeps_highlights": (0, 1)}
_COLORS = {"MODE": tuple(map(int, Lookup)), "TRANSFER": tuple(TRANSFERS.values())} | _SWITCHES
_COLORS |= {name.lower(): (0, 1) for name in _OUTPUTS}

CHOICES = {
    "direct": _SYSTEMS | _OUTPUTS | {"RESAMPLED": (0, 1)},
    "perturb": _SYSTEMS | _OUTPUTS | {"RESAMPLED": (0, 1)},
    "components": {"power": _SYSTEMS["power"], "SINGLE": (0, 1)},
    "packing": {"SINGLE": (1,), "DISTANCE": (0,)},
    "paint": _COLORS,
    "tint": _COLORS | {"DEFERRED_LIGHTING": (0, 1), "DEFERRED_PALETTE": (0, 1)},
    "relight": _SWITCHES | {"DEFERRED_PALETTE": (0, 1)},
    "resample": {"samples": (1, 4, 9, 64)} | _FILM,
    "bloom": _FILM,
    "develop": _FILM,
    "ifs": {"alpha": (0, 1)},
}
_MAKERS = {"resample": resample_program, "bloom": bloom_program, "develop": develop_program}


def entry_points(backend):
    files = (data_folder("kernels") / backend).iterdir()
    return sorted(path.stem for path in files if path.suffix in (".cu", ".cpp"))


def variant(name, formula=None, power=None, plane=None, **defines):
    if name == "ifs":
        return ifs_program(gpu=True, **defines)
    if name in _MAKERS:
        return _MAKERS[name](**defines)
    if name == "packing":
        return PACKING
    if name == "components":
        formula, plane = "mandelbrot", "critical"
    defines = {key.upper(): value for key, value in defines.items()}
    if defines.get("INTERIOR"):
        defines["DISTANCE"] = 1
    if defines.get("RESAMPLED"):
        defines["RESAMPLED"] = defines["SINGLE"]
    if formula is None:
        return Program.of(name, SINGLE=1, **defines)
    rules = Fractal.model_validate({"formula": formula, "power": power}).rules
    return DynamicalSystem(rules, 256, *_PLANES[plane]).program(name, **defines)


def heaviest(name, formula="burning-ship", single=0):
    """Matrices for derivatives, the longest chains of products, and every output."""
    if "formula" not in CHOICES[name]:
        last = {key: max(values) for key, values in CHOICES[name].items()}
        lighter = {"samples": 4, "MODE": Lookup.EQUALISED}
        return variant(name, **{key: lighter.get(key, value) for key, value in last.items()})
    return variant(name, formula, 8, "start", SINGLE=single, STRIPES=15, TRAP=3, INTERIOR=1)


def every_formula():
    """In float32, as most cards run them; and the longest hybrid."""
    longest = ", ".join(f"{name}^{2 + i % 3}" for i, name in enumerate(islice(cycle(FORMULAS), 16)))
    kinds = product(("direct", "perturb"), (*FORMULAS, "mandelbrot, burning-ship", longest))
    return [variant(*kind, 2, "critical", SINGLE=1, DISTANCE=1) for kind in kinds]


def every_row(choices):
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def covering_rows(choices):
    """Every pair of values of two choices, with stripes on or off; and every density of stripes."""
    if "STRIPES" not in choices:
        return _pairwise(choices)
    rows = _pairwise(choices | {"STRIPES": (0, 1)})
    striped, densities = [row for row in rows if row["STRIPES"]], choices["STRIPES"][1:]
    turns = islice(zip(cycle(striped), cycle(densities)), max(len(striped), len(densities)))
    plain = [row for row in rows if not row["STRIPES"]]
    return plain + [row | {"STRIPES": density} for row, density in turns]


def _pairwise(choices):
    values = [(key, value) for key, options in choices.items() for value in options]
    left, rows = [{a, b} for a, b in combinations(values, 2) if a[0] != b[0]], []
    while left:
        row = dict(sorted(left[0]))
        for key in [key for key in choices if key not in row]:
            # Ties go to the later values, so that most rows have stripes.
            row[key] = max(reversed(choices[key]), key=lambda v: _gain(row | {key: v}, left))
        left = [pair for pair in left if not pair <= row.items()]
        rows.append(row)
    return rows


def _gain(row, left):
    return sum(pair <= row.items() for pair in left)


def label(program):
    return "-".join([program.name, *(f"{key}{value}" for key, value in program.defines if value)])
