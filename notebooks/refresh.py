"""Run the notebooks again and store their outputs: `python notebooks/refresh.py [NOTEBOOK...]`."""

import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import nbclient
import nbformat

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))


def executed(path: Path, variables: Mapping[str, str] | None = None) -> nbformat.NotebookNode:
    """The notebook, run in an empty folder. It gets no IonQ settings but those in `variables`."""
    notebook = nbformat.read(path, as_version=4)
    environment = {name: value for name, value in os.environ.items() if "IONQ_" not in name}
    environment.pop("MPLBACKEND", None)  # Any other backend would leave the pictures out.
    client = nbclient.NotebookClient(
        notebook,
        timeout=300,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
    )
    with tempfile.TemporaryDirectory() as folder:
        client.execute(cwd=folder, env=environment | dict(variables or {}))
    return notebook


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or NOTEBOOKS):
        nbformat.write(executed(path), path)
        print(f"Refreshed {path.name}")
