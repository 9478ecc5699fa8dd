"""The scene format as a JSON Schema, for editors. Run this module to print it."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from zoomer.scene.model import SceneFile


class _Generator(GenerateJsonSchema):
    """Keeps the models' order, and leaves out what only repeats a key's name."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        # An editor would offer defaults as values, but an omitted key often inherits instead.
        return self.generate_inner(schema["schema"])

    def sort(self, value: dict[str, Any], parent_key: str | None = None) -> dict[str, Any]:
        return value


def json_schema() -> dict[str, Any]:
    """Describes the canonical spelling. The loader accepts more."""
    schema = SceneFile.model_json_schema(schema_generator=_Generator)
    definitions = schema.pop("$defs")
    own_keys: dict[str, Any] = {"patternProperties": {r"^(x-|\$schema$)": {}}}
    return {"$schema": _Generator.schema_dialect} | schema | own_keys | {"$defs": definitions}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=2))
