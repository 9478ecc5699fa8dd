"""Recognises another program's formula by its values, however that program spells it."""

from collections.abc import Callable, Sequence

from zoomer.formulas import FORMULAS, Rule
from zoomer.locations.fields import Data
from zoomer.scene import LIMITS

Function = Callable[[complex], complex]
"""A step, without the addition of c."""

_POWERS = range(2, 9)

# In every octant, and on no fold of any of those powers.
_POINTS = [(0.9 + 0.1j) * (0.93 + 0.37j) ** k for k in range(17)]


def as_function(rule: Rule) -> Function:
    return lambda z: complex(*rule.apply(z.real, z.imag))


def conjugated(function: Function) -> Function:
    """Its fractal is the same, upside down."""
    return lambda z: function(z.conjugate()).conjugate()


def with_formula(data: Data, functions: Sequence[Function]) -> Data | None:
    """A location's scene with these steps as its formula, or None if zoomer lacks one of them.

    Where ours is their mirror image, the view is mirrored to match.
    """
    if len(functions) > LIMITS.hybrid:
        return None
    for is_mirrored in (False, True):
        rules = [_match(conjugated(each) if is_mirrored else each) for each in functions]
        if None not in rules:
            keys = _formula_keys([rule for rule in rules if rule])
            found = data | {"fractal": data.get("fractal", {}) | keys}
            return _mirrored(found) if is_mirrored else found
    return None


def _match(function: Function) -> Rule | None:
    try:
        values = [function(z) for z in _POINTS]
    except ArithmeticError:
        return None
    for rule in (Rule(formula, power) for formula in FORMULAS.values() for power in _POWERS):
        ours = map(as_function(rule), _POINTS)
        if all(abs(a - b) < 1e-9 for a, b in zip(ours, values, strict=True)):
            return rule
    return None


def _formula_keys(rules: list[Rule]) -> Data:
    first = rules[0]
    if len(set(rules)) == 1:
        return {"formula": first.formula.name, "power": first.power}
    steps = [
        each.formula.name
        if each.power == first.power
        else {"formula": each.formula.name, "power": each.power}
        for each in rules
    ]
    return {"formula": steps, "power": first.power}


def _mirrored(data: Data) -> Data:
    (view,), fractal = data["keyframes"], dict(data["fractal"])
    if "start" in fractal:
        fractal["start"] = [fractal["start"][0], -fractal["start"][1]]
    angles = {key: 0.0 - view[key] for key in ("rotation", "stretch_angle") if view.get(key)}
    view = view | angles | {"center": [view["center"][0], -view["center"][1]]}
    return data | {"mirror": not data["mirror"], "fractal": fractal, "keyframes": [view]}
