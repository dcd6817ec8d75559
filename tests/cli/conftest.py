import numpy as np
import pytest

from tests.cli.commands import RING, SIGNAL, CommandLine


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """The command line at 80 columns, in a folder that holds signal.csv and ring.toml."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    np.savetxt("signal.csv", SIGNAL)
    (tmp_path / "ring.toml").write_text(RING)
    return CommandLine(capsys)
