"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

from cirq_dct.cli import main
from tests.ionq.loopback import server  # noqa: F401

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    pattern = rf"(<!-- not run: [^\n]* -->\n)?^```{language}\n(.*?)^```"
    found = re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [code for skipped, code in found if not skipped]


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("cirq-dct ")]


@pytest.fixture
def folder(tmp_path, monkeypatch, server):  # noqa: F811
    """An empty working folder but for the files that the examples name, with IonQ on loopback."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    rng = np.random.default_rng(0)
    np.savetxt("samples.csv", rng.normal(size=8))
    np.savetxt(
        "log.csv", rng.normal(size=(200, 2)), delimiter=",", header="amps,volts", comments=""
    )
    plt.imsave("photo.png", rng.random((48, 48)))
    Path("ring.toml").write_text(blocks(ROOT / "docs/profiles.md", "toml")[0], encoding="utf-8")
    yield tmp_path
    plt.close("all")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, folder):
    namespace = {}
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), namespace)
    origins = (getattr(value, "__module__", None) or name for name, value in namespace.items())
    assert any(origin.startswith("cirq_dct") for origin in origins)


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda p: p.name)
def test_command_lines_run(page, folder, capsys):
    for words in commands(page):
        redirected = words[-2] == ">" if len(words) > 2 else False
        assert main(words[:-2] if redirected else words) == 0, words
        if redirected:
            Path(words[-1]).write_text(capsys.readouterr().out, encoding="utf-8")
        capsys.readouterr()


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            slugs = {re.sub(r"[^\w\- ]", "", text).lower().replace(" ", "-") for text in headings}
            assert anchor in slugs, f"{target}#{anchor}"
