"""What holds of the repository around the package."""

import importlib.metadata
from pathlib import Path

import pytest

import cirq_dct
from tests.test_architecture import imported_modules

ROOT = Path(__file__).parent.parent
MAY_NOT_IMPORT = {
    "tests": {"benchmarks"},
    "benchmarks": {"tests"},
    "references": {"tests", "benchmarks"},
    "cirq_dct": {"tests", "benchmarks", "references"},
}


@pytest.mark.parametrize("folder", MAY_NOT_IMPORT)
def test_tests_and_benchmarks_share_only_the_references(folder):
    paths = (ROOT / folder).rglob("*.py")
    imported = {name.split(".")[0] for path in paths for name in imported_modules(path)}
    assert "cirq" in imported
    assert not imported & MAY_NOT_IMPORT[folder]


def test_the_installed_version_is_the_packages():
    assert importlib.metadata.version("cirq-dct") == cirq_dct.__version__
