"""The docs site describes every exported name, and does not build with a broken link."""

import importlib
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cirq_dct

ROOT = Path(__file__).parent.parent
PACKAGES = [m.name for m in pkgutil.iter_modules(cirq_dct.__path__) if m.ispkg and m.name != "cli"]


def build(root, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", site]
    return subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)


def test_every_exported_name_is_in_the_reference(tmp_path):
    result = build(ROOT, tmp_path)
    assert result.returncode == 0, result.stderr

    def page(module):
        return (tmp_path / "api" / f"{module}.html").read_text(encoding="utf-8")

    assert "simulation" in PACKAGES
    for module in (f"cirq_dct.{package}" for package in PACKAGES):
        text, names = page(module), importlib.import_module(module).__all__
        assert [name for name in names if f'id="{module}.{name}"' not in text] == []
    top = page("cirq_dct")
    assert [n for n in cirq_dct.__all__ if f"<code>{n}</code></a>" not in top] == sorted(PACKAGES)
    passes = "cirq_dct.compiler.transformers"
    for name in ("decompose", "PlaceAndRoute", "MergeGates", "LowerToNative", "ScheduleMoments"):
        assert f'id="{passes}.{name}"' in page(passes)
    assert cirq_dct.verify.__doc__.splitlines()[0].split(" for ")[0] in page("cirq_dct.transforms")


@pytest.mark.parametrize(
    ("link", "broken"),
    [
        ("../README.md#manual", False),
        ("../tools", False),
        ("../tools/site_hooks.py", False),
        ("missing.md", True),
        ("../README.md#missing", True),
        ("#missing", True),
        ("../missing", True),
        ("../tools/missing.py", True),
        ("/docs/api.md", True),
    ],
)
def test_only_a_broken_link_fails_the_build(tmp_path, link, broken):
    root = tmp_path / "repository"
    for folder in ("docs", "tools"):
        (root / folder).mkdir(parents=True)
    for path in ("mkdocs.yml", "tools/site_hooks.py"):
        shutil.copy(ROOT / path, root / path)
    (root / "README.md").write_text("# Title\n\n## Manual\n\n| [API](docs/api.md) | |\n")
    (root / "docs/api.md").write_text(f"# API\n\n[text]({link})\n")
    result = build(root, tmp_path / "site")
    assert bool(result.returncode) == broken, result.stderr
    assert (f"'{link}'" in result.stderr) == broken
