"""Which variants of the kernels there are, and a few that cover them."""

import re
from importlib import import_module
from itertools import combinations, product
from pathlib import Path

import zoomer
from zoomer.backend import Program
from zoomer.color.modes import TRANSFERS, Lookup
from zoomer.files import shipped
from zoomer.reference import System

_PLANES = {"critical": (False, (0, 0)), "start": (False, (1, 0)), "julia": (True, (1, 0))}
_OUTPUTS = {"DISTANCE": (0, 1), "STRIPES": range(17)}
_SYSTEMS = {
    "formula": ("mandelbrot", "burning-ship", "tricorn"),
    "power": range(2, 9),
    "plane": tuple(_PLANES),
    "SINGLE": (0, 1),
}

CHOICES = {
    "direct": _SYSTEMS | _OUTPUTS,
    "perturb": _SYSTEMS | _OUTPUTS,
    "color": {"MODE": tuple(map(int, Lookup)), "TRANSFER": range(len(TRANSFERS))} | _OUTPUTS,
}


def entry_points(backend):
    files = (shipped("kernels") / backend).iterdir()
    return sorted(path.stem for path in files if path.suffix in (".cu", ".cpp"))


def variant(name, formula=None, power=None, plane=None, **defines):
    if formula is None:
        return Program.of(name, SINGLE=1, **defines)
    return System(formula, power, 256, *_PLANES[plane]).program(name, **defines)


def fixed_programs():
    """Those without variants: constants of the package."""
    root, found = Path(zoomer.__file__).parent, set()
    for path in root.rglob("*.py"):
        for name in re.findall(r"^(\w+) = Program\.of\(", path.read_text("utf-8"), re.MULTILINE):
            module = ".".join(path.relative_to(root.parent).with_suffix("").parts)
            found.add(getattr(import_module(module.removesuffix(".__init__")), name))
    return sorted(found, key=repr)


def heaviest(name, formula="burning-ship", single=0):
    """Matrices for derivatives, the longest chains of products, and every output."""
    if name == "color":
        return variant(name, MODE=Lookup.EQUALISED, TRANSFER=2, DISTANCE=1, STRIPES=15)
    return variant(name, formula, 8, "start", SINGLE=single, DISTANCE=1, STRIPES=15)


def every_row(choices):
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def covering_rows(choices):
    """Every pair of values of two choices. STRIPES counts as on or off, but for `architecture`."""
    values = [(key, value) for key, options in choices.items() for value in options]
    pairs = [(a, b) for a, b in combinations(values, 2) if a[0] != b[0]]
    left, rows = {_pair(*pair): pair for pair in reversed(pairs)}, []
    while left:
        row = dict(next(iter(left.values())))
        for key in [key for key in choices if key not in row]:
            turned = [*choices[key]] * 2
            options = turned[len(rows) % len(choices[key]) :]
            row[key] = max(options, key=lambda value: _gain(row, (key, value), left))
        for pair in combinations(row.items(), 2):
            left.pop(_pair(*pair), None)
        rows.append(row)
    return rows


def _gain(row, choice, left):
    return sum(_pair(choice, other) in left for other in row.items())


def _pair(*two):
    pair = dict(two)
    if "STRIPES" in pair and "architecture" not in pair:
        pair["STRIPES"] = bool(pair["STRIPES"])
    return frozenset(pair.items())


def label(program):
    return "-".join([program.name, *(f"{key}{value}" for key, value in program.defines if value)])
