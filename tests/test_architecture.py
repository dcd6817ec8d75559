import ast
from pathlib import Path

import pytest

import cirq_dct

PACKAGE = Path(cirq_dct.__file__).parent
BASE = {"transforms", "devices", "signals"}
MAY_IMPORT = {
    **{folder: set() for folder in BASE},
    "operators": {"transforms", "signals"},
    "compiler": {*BASE, "operators", "_files"},
    "simulation": {*BASE, "_files", "operators", "compiler"},
    "ionq": {*BASE, "_files", "operators", "compiler"},
    "report": {*BASE, "_files", "compiler", "simulation", "ionq"},
}
SIMULATION_LAYERS = ["noise", "engines", "top level", "studies"]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", sorted(MAY_IMPORT))
def test_imports_go_one_way(folder):
    modules = {name for path in (PACKAGE / folder).rglob("*.py") for name in imported_modules(path)}
    ours = {name.split(".")[1] for name in modules if name.startswith("cirq_dct.")}
    assert folder in ours
    assert ours <= {folder, *MAY_IMPORT[folder]}


def layer_of(parts):
    """Where a module stands in simulation/, from the parts of its name below that."""
    folder = parts[0] if parts[0] in SIMULATION_LAYERS else "top level"
    return SIMULATION_LAYERS.index(folder)


def test_imports_go_one_way_inside_simulation():
    root, seen = PACKAGE / "simulation", set()
    for path in set(root.rglob("*.py")) - {root / "__init__.py"}:
        layer = layer_of(path.relative_to(root).parts)
        seen.add(layer)
        for name in imported_modules(path):
            if name.startswith("cirq_dct.simulation."):
                parts = name.split(".")[2:]
                # The package's own exports would hide where a name comes from.
                assert len(parts) > 1, f"{path.name} imports {name}"
                assert layer_of(parts) <= layer, f"{path.name} imports {name}"
    assert len(seen) == len(SIMULATION_LAYERS)


def test_every_public_name_loads():
    assert {"Transform", "compile_for", "noisy_circuit", "simulate", "compare"} < {
        *cirq_dct.__all__
    }
    assert all(getattr(cirq_dct, name) is not None for name in cirq_dct.__all__)
