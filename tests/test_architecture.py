import ast
from pathlib import Path

import pytest

import cirq_dct

PACKAGE = Path(cirq_dct.__file__).parent
BASE = {"transforms", "devices", "signals"}
MAY_IMPORT = {
    **{folder: set() for folder in BASE},
    "compiler": {*BASE, "_files"},
    "simulation": {*BASE, "_files", "compiler"},
    "ionq": {*BASE, "_files", "compiler"},
    "report": {*BASE, "_files", "compiler", "simulation", "ionq"},
}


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


def test_every_public_name_loads():
    assert {"Transform", "compile_for", "noisy_circuit", "simulate", "compare"} < {
        *cirq_dct.__all__
    }
    assert all(getattr(cirq_dct, name) is not None for name in cirq_dct.__all__)
