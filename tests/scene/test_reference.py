"""The JSON Schema and the manual say what the models say."""

import json
import re
from pathlib import Path

import pytest

from zoomer.scene import LIMITS, parse_scene
from zoomer.scene.explain import SECTIONS
from zoomer.scene.keys import value_type_of
from zoomer.scene.schema import json_schema
from zoomer.scene.spelling import SYNONYMS

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = (DOCS / "scenes.md").read_text(encoding="utf-8")


def table(heading):
    """{first cell: (second, third)} for the rows under a heading."""
    section = re.search(rf"(?ims)^#+ {heading}$(.*?)^#", MANUAL)[1]
    rows = re.findall(r"(?m)^\| `(\w+)` \|(.*?)\|(.*)\|$", section)
    return {key: (second.strip(" `"), third) for key, second, third in rows}


def test_the_schema_file_is_current():
    saved = json.loads((DOCS / "scene.schema.json").read_text(encoding="utf-8"))
    assert saved == json_schema(), "run: python -m zoomer.scene.schema > docs/scene.schema.json"


@pytest.mark.parametrize("section", SECTIONS)
def test_every_key_choice_and_default_is_documented(section):
    model, schema, rows = SECTIONS[section], json_schema(), table(section or "Top level")
    properties = schema["$defs"].get(model.__name__, schema)["properties"]
    if section == "shots":  # Its other keys are those of the top level.
        properties = {k: v for k, v in properties.items() if v != schema["properties"].get(k)}
    assert list(rows) == list(properties)
    for key, (default, meaning) in rows.items():
        assert all(f"`{choice}`" in meaning for choice in properties[key].get("enum", ()))
        if default:
            typed = json.loads(default) if default.startswith("[") else default
            assert value_type_of(model, key).read(typed) == model.model_fields[key].default


def test_every_limit_and_synonym_is_documented():
    assert {name: limit for name, (limit, _) in table("Limits").items()} == {
        name: f"{limit:,}" for name, limit in LIMITS._asdict().items()
    }
    assert all(f"`{word}`" in MANUAL for word in SYNONYMS)


def test_the_examples_load():
    scenes = map(parse_scene, re.findall(r"(?s)```yaml\n(.*?)```", MANUAL))
    assert [scene.fractal.formula for scene in scenes] == ["mandelbrot", "ifs"]
