"""The package's modules import each other in one direction, also inside functions."""

import ast
import graphlib
from pathlib import Path

import pytest

import scfsolver

ROOT = Path(scfsolver.__file__).parent
# The base classes name in annotations the results and readings that are made of them.
MAY_ANNOTATE_UPWARDS = ("scfsolver._instance", "scfsolver._generator.")


def sources():
    for path in ROOT.rglob("*.py"):
        yield ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"), path.read_text()


def imported_names(node, *, with_annotations):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "imports are absolute"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif with_annotations or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported_names(child, with_annotations=with_annotations)


def dependencies(module, text, modules):
    """An import needs its module, and runs each package above that, unless the importer lies in the package too."""
    for name in imported_names(ast.parse(text), with_annotations=not module.startswith(MAY_ANNOTATE_UPWARDS)):
        prefixes = (name.rsplit(".", cuts)[0] for cuts in range(name.count(".") + 1))
        nearest_first = [prefix for prefix in prefixes if prefix in modules]
        yield from nearest_first[:1]
        yield from (package for package in nearest_first[1:] if not f"{module}.".startswith(f"{package}."))


def circle(modules):
    graph = {module: set(dependencies(module, text, modules)) for module, text in modules.items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return None


def test_there_is_no_import_circle():
    modules = dict(sources())
    assert "scfsolver.crew._solve" in modules
    assert circle(modules) is None


@pytest.mark.parametrize(
    "closing", ["import p.b", "def f():\n from p.b import x", "if TYPE_CHECKING:\n from p import b", "import p.b.inner"]
)
def test_a_circle_is_found_however_it_is_closed(closing):
    modules = {"p": "import p.a", "p.a": "", "p.b": "from p.a import y", "p.b.inner": ""}
    assert circle(modules) is None
    assert set(circle(modules | {"p.a": closing})) == {"p.a", "p.b"}
