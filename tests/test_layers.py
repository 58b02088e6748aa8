"""The rooms of the package keep their order and their names."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from tests.support import ROOT

LAYERS = ["cli", "review", "experiments", "batch", "report", "previews", "sidecars", "outputs"]
LAYERS += ["files", "develop", "training", "estimator", "networks", "core", "color", "base"]
PACKAGE = ROOT / "ccc_cli"
TREES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def imports_of(module):
    """The package's own modules that it names anywhere: lazily and for types too."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
            for name in (alias.name for alias in node.names):
                options = ((*base, name), (*base, name, "__init__"), base, (*base, "__init__"))
                yield next(each for each in options if each in TREES)


def test_imports_point_down_only():
    rooms = {module[0] for module in TREES if len(module) > 1}
    assert rooms == set(LAYERS)
    for module in (each for each in TREES if each[0] in rooms):
        allowed = {*LAYERS[LAYERS.index(module[0]) :], "__init__"}
        assert {each[0] for each in imports_of(module)} <= allowed, module


def test_no_import_cycle():
    graph = {module: set(imports_of(module)) for module in TREES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_a_class_name_has_one_meaning():
    classes = (node for tree in TREES.values() for node in tree.body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
