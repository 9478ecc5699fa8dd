"""An edited scene as YAML, in which whatever was not edited stays as its author typed it."""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.resolver import VersionedResolver

from zoomer.scene import Scene, dump_scene, parse_scene
from zoomer.scene.document import document_from_text
from zoomer.scene.spelling import canonical_key
from zoomer.support.errors import InputError

Keys = dict[str, Any]

_OWN_KEYS = ("x-", "$schema")


@dataclass(frozen=True)
class Original:
    """The scene as the page last read or saved it, and the text that its file then had."""

    scene: Scene
    text: str | None
    """None unless the scene came from YAML."""


def edit_scene_text(original: Original, scene: Scene, folder: Path) -> str:
    """The gentlest edit of the original that reads back as `scene`."""
    plain = dump_scene(scene, folder)
    if original.text is None:
        return plain
    for edit in (_patch, _replace_sections):
        with suppress(YAMLError, InputError):
            text = _apply_edit(original.text, original.scene, plain, edit)
            if dump_scene(parse_scene(text, folder=folder), folder) == plain:
                return text
    return _own_keys(original.text) + plain


class _Untyped(VersionedResolver):
    """Every scalar stays text, so that no digit is lost."""

    @property
    def versioned_resolver(self) -> Keys:
        return {}


def _yaml() -> YAML:
    yaml = YAML()
    yaml.Resolver = _Untyped
    yaml.preserve_quotes = True
    yaml.brace_single_entry_mapping_in_flow_sequence = True
    yaml.width = 1 << 30
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def _dump(tree: object) -> str:
    text = io.StringIO()
    _yaml().dump(tree, text)
    return text.getvalue()


def _apply_edit(
    text: str, scene: Scene, plain: str, edit: Callable[[Keys, Keys, Keys], None]
) -> str:
    tree = _yaml().load(text)
    _keep_anchors(tree)
    edit(tree, _yaml().load(dump_scene(scene)), _yaml().load(plain))
    return _dump(tree)


def _keep_anchors(node: Any) -> None:
    """Also those to which nothing refers any more."""
    if isinstance(node, dict | list):
        node.anchor.always_dump = bool(node.anchor.value)  # type: ignore[union-attr]
        for child in node.values() if isinstance(node, dict) else node:
            _keep_anchors(child)


def _patch(node: Keys, before: Keys, after: Keys) -> None:
    """`before` and `after` are in canonical form; `node` is `before` as it was typed."""
    typed = {canonical_key(key): key for key in node}
    for key in before.keys() - after.keys():
        node.pop(typed.get(key, key), None)
    for key, value in after.items():
        if value == before.get(key):
            continue
        child = node.get(typed.get(key, key))
        if isinstance(value, dict) and _is_unshared(child):
            _patch(child, before.get(key, {}), value)  # type: ignore[arg-type]
        elif key == "shots" and _is_unshared(child) and len(value) == len(before[key]):
            for shot in zip(child, before[key], value, strict=True):  # type: ignore[arg-type]
                _patch(*shot)
        elif key == "keyframes" and _is_unshared(child):
            _patch_keyframes(child, before[key], value)  # type: ignore[arg-type]
        else:
            node[typed.get(key, key)] = value


def _patch_keyframes(nodes: list[Keys], before: list[Keys], after: list[Keys]) -> None:
    """A keyframe that shows the same view keeps its entry, wherever it has moved to."""
    unused = {_without_time(keys): index for index, keys in enumerate(before)}
    kept = [unused.pop(_without_time(keys), None) for keys in after]
    spare, entries = set(unused.values()), []
    for index, (keys, old) in enumerate(zip(after, kept, strict=True)):
        source = index if old is None and index in spare else old
        if source is None or not _is_unshared(nodes[source]):
            entries.append(keys)
            continue
        if old is None:
            _drop_others(nodes[source], before[source], keys)
        _patch(nodes[source], before[source], keys)
        entries.append(nodes[source])
    _refill(nodes, entries)


def _drop_others(node: Keys, before: Keys, after: Keys) -> None:
    """Typed keys that only repeated what was inherited, or that a new `zoom` would clash with."""
    for typed in list(node):
        key = "zoom" if canonical_key(typed) == "magnification" else canonical_key(typed)
        changed = key != canonical_key(typed) and before.get(key) != after.get(key)
        if changed or (key not in after and canonical_key(typed) not in after):
            del node[typed]


def _refill(nodes: list[Keys], entries: list[Keys]) -> None:
    for index, entry in enumerate(entries[: len(nodes)]):
        nodes[index] = entry
    while len(nodes) > len(entries):
        nodes.pop()
    nodes.extend(entries[len(nodes) :])


def _without_time(keys: Keys) -> str:
    return repr([(key, value) for key, value in keys.items() if key != "time"])


def _is_unshared(node: Any) -> bool:
    return isinstance(node, dict | list) and not node.anchor.value  # type: ignore[union-attr]


def _replace_sections(node: Keys, before: Keys, after: Keys) -> None:
    typed = {canonical_key(key): key for key in node}
    for key in before.keys() - after.keys():
        node.pop(typed.get(key, key), None)
    for key, value in after.items():
        if key == "keyframes" or value != before.get(key):
            node[typed.get(key, key)] = value


def _own_keys(text: str) -> str:
    """From text that only the scene reader, which forgives more, can follow."""
    keys = {k: v for k, v in document_from_text(text).data.items() if k.startswith(_OWN_KEYS)}
    return _dump(keys) if keys else ""
