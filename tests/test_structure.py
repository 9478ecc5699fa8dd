"""The package keeps the shape that docs/architecture.md describes."""

import ast
import re
from collections import Counter
from dataclasses import fields
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from zoomer.formulas.table import FORMULAS
from zoomer.scene import PROPERTIES, Keyframe, View

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in (ROOT / "zoomer").rglob("*.py")
}

# The one call that goes the other way. It runs in a child process, so nothing here loads it.
CHILD_PROCESS = "zoomer.backend.opencl.approval", "zoomer.doctor.trial"


def imports_of(module, modules=MODULES):
    """Those inside functions, those for type checking and those by string too."""
    found = {
        name for node in ast.walk(modules[module]) for name in _named_by(node, module, modules)
    }
    excepted = {CHILD_PROCESS, (module, module)}
    return {name for name in found & modules.keys() if (module, name) not in excepted}


def _named_by(node, module, modules):
    """Any text that is a module's name counts, as it may reach `import_module` or `python -m`
    through a variable. An f-string counts for every module that it could name."""
    match node:
        case ast.Import(names=aliases):
            yield from (alias.name for alias in aliases)
        case ast.ImportFrom(names=aliases):
            assert not node.level, f"{module} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in aliases)
            yield from (name if name in modules else node.module for name in inner)
        case ast.Constant(value=str(text)):
            yield from re.findall(r"(?:^|-m |\bimport |\bfrom )(zoomer\.[\w.]*\w)(?![^ :;])", text)
        case ast.JoinedStr(values=[ast.Constant(value=str(start)), *_]) if "zoomer." in start:
            texts = (getattr(part, "value", None) for part in node.values)
            pattern = "".join(re.escape(it) if isinstance(it, str) else ".+" for it in texts)
            yield from (name for name in modules if re.fullmatch(pattern, name))
        case ast.Call(func=ast.Name(id=called) | ast.Attribute(attr=called)) if (
            called in _IMPORTERS
        ):
            name = ast.unparse([*node.args, *node.keywords][0])
            assert _WRITTEN_OUT.fullmatch(name), f"{module} hides what it imports: {name}"


_IMPORTERS = "import_module", "__import__", "run_module"
_WRITTEN_OUT = re.compile(r"'\w[\w.]*'|f'\w+\.[\w.{}]*'")


def check_for_cycles(modules):
    TopologicalSorter({module: imports_of(module, modules) for module in modules}).prepare()


def test_there_is_no_import_cycle():
    check_for_cycles(MODULES)


def with_a_model_that_runs(source):
    """The gallery is built on scenes, so a scene that imports it closes a cycle."""
    sources = {
        "zoomer.scene.model": source,
        "zoomer.gallery.sheets": "from zoomer.scene.model import Scene",
    }
    return {name: ast.parse(text) for name, text in sources.items()}


@pytest.mark.parametrize(
    "source",
    [
        "def png(self): return import_module('zoomer.gallery.sheets').contact_sheet_png(self)",
        "importlib.import_module(f'zoomer.gallery.{name}')",
        "__import__('zoomer.gallery.sheets')",
        "NAME = 'zoomer.gallery.sheets'; run([python, '-m', NAME])",
        "run(f'{python} -m zoomer.gallery.sheets --all')",
        "run([python, '-c', 'from zoomer.gallery.sheets import main; main()'])",
    ],
)
def test_an_import_by_string_cannot_hide_a_cycle(source):
    check_for_cycles(with_a_model_that_runs(source.replace("gallery", "support")))
    with pytest.raises(CycleError):
        check_for_cycles(with_a_model_that_runs(source))


@pytest.mark.parametrize(
    "source",
    [
        "import_module(name)",
        "import_module('zoomer.' + name)",
        "import_module(f'{package}.sheets')",
        "import_module('..gallery.sheets', __package__)",
        "from ..gallery import sheets",
    ],
)
def test_an_import_that_cannot_be_followed_is_refused(source):
    with pytest.raises(AssertionError, match=r"zoomer\.scene\.model"):
        check_for_cycles(with_a_model_that_runs(source))


def test_the_child_process_is_still_an_exception():
    caller, child = CHILD_PROCESS
    assert repr(child) in ast.unparse(MODULES[caller])


def test_a_package_imports_only_from_those_before_it():
    text = (ROOT / "docs/architecture.md").read_text("utf-8").split("## ")[1]
    order = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\| `[^|]*", text)))
    for module in MODULES.keys() - {"zoomer", "zoomer.__main__"}:
        allowed = order[: order.index(module.split(".")[1]) + 1]
        assert {name.split(".")[1] for name in imports_of(module)} <= set(allowed), module


def test_every_module_and_header_lies_in_a_folder_for_its_job():
    assert {path.stem for path in (ROOT / "zoomer").glob("*.py")} == {"__init__", "__main__"}
    assert [path.name for path in (ROOT / "kernels").glob("[!.]*") if path.is_file()] == []


def test_no_two_classes_share_a_name():
    nodes = (node for tree in MODULES.values() for node in ast.walk(tree))
    names = Counter(node.name.strip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_only_the_back_ends_and_the_options_name_a_back_end():
    naming = {
        module
        for module, tree in MODULES.items()
        for node in ast.walk(tree)
        if (isinstance(node, ast.Constant) and node.value in ("cpu", "cuda", "opencl"))
    }
    assert {name for name in naming if not name.startswith("zoomer.backend")} == {
        "zoomer.support.options"
    }


def test_only_the_table_and_the_explorers_address_name_a_formula():
    names = re.compile("|".join(name.replace("-", ".?") for name in FORMULAS), re.IGNORECASE)
    naming = [
        path.name
        for folder in ("zoomer", "kernels")
        for path in (ROOT / folder).rglob("*.*")
        if not {"__pycache__", "locations"} & set(path.relative_to(ROOT).parts)
        and path.suffix != ".jpg"
        and names.search(path.read_text("utf-8"))
    ]
    assert sorted(naming) == ["address.js", "table.py"]


@pytest.mark.parametrize("names", [Keyframe.model_fields, [field.name for field in fields(View)]])
def test_every_keyframed_property_reaches_the_view(names):
    others = {"time", "center", "zoom", "bounds", "maxiter", "ease", "color", "blend"}
    assert set(names) - others == {each.name for each in PROPERTIES}


def test_tempfile_is_never_given_a_folder():
    """On Windows it would try for ever in one that cannot be written."""
    sources = (path.read_text("utf-8") for path in (ROOT / "zoomer").rglob("*.py"))
    assert not [found for text in sources for found in re.findall(r"tempfile\.\w+\(.*dir=", text)]
