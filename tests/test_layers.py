"""Imports point one way."""

import ast
import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import orthohull

PACKAGE = Path(orthohull.__file__).parent
# A layer may import those in earlier rows.
ROWS = [
    ["_types", "_errors"],
    ["_compiled", "_inputs"],
    ["_side_files"],
    ["_points", "_staging"],
    ["_results"],
    ["_hull"],
    ["_sweep"],
    ["_hull_table", "_arcs", "_outline", "_peeling"],
    ["_files", "_pictures", "_dask"],
    ["_sets", "_runners"],
    ["_buildings"],
    ["distributed", "_survey", "_precompile"],
    ["_cli"],
    ["__init__", "__main__"],
]
RANK = {layer: rank for rank, row in enumerate(ROWS) for layer in row}


def imports(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        yield from imports_in(path)


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_part_of_the_package_is_a_layer():
    parts = {path.stem for path in PACKAGE.iterdir()} - {"__pycache__", "py", "README"}
    assert parts == set(RANK)


@pytest.mark.parametrize("layer", RANK)
def test_a_layer_imports_only_lower_ones(layer):
    used = {name.split(".")[1] for name in imports(layer) if name.startswith("orthohull.")}
    assert {other for other in used - {layer} if RANK.get(other, -1) >= RANK[layer]} == set()


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for types count too. `__init__` loads nothing of itself."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {
        module: {each for name in imports_in(path) for each in (name, name.rpartition(".")[0])}
        & set(paths)
        for module, path in paths.items()
    }
    assert "orthohull._hull.hull" in graph["orthohull._hull.doors"]
    TopologicalSorter(graph).prepare()  # Its error lists the circle.


def test_only_two_modules_reach_up_by_name():
    pattern = re.compile(r'import_module\(f"orthohull\.(_\w+)')
    assert {
        (path.parent.name, layer)
        for path in PACKAGE.rglob("*.py")
        for layer in pattern.findall(path.read_text(encoding="utf-8"))
        if path.parent.name != layer
    } == {("_results", "_pictures"), ("_inputs", "_files")}


def test_one_module_uses_numbas_private_names():
    public = "numba", "numba.extending.intrinsic", "numba.extending.overload"
    assert [
        path.name
        for path in PACKAGE.rglob("*.py")
        if any(name.startswith("numba") and name not in public for name in imports_in(path))
    ] == ["private_numba.py"]


def test_kernels_know_only_arrays():
    libraries = {name.split(".")[0] for name in imports("**/kernels")}
    assert libraries - sys.stdlib_module_names == {"numpy", "orthohull"}
