"""The CSV files in docs/results/, which the benchmarks write and the manual's figures are from."""

import csv
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "docs" / "results"


def read(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def save(path, rows, key):
    """Write the rows to a CSV file. Of its old rows, those stay that differ in `key`'s columns."""
    old = read(path) if path.exists() else []
    if old and list(old[0]) != list(rows[0]):
        raise SystemExit(f"{path} has other columns than this benchmark's. It is left as it was.")
    merged = {tuple(str(row[column]) for column in key): row for row in (*old, *rows)}
    draft = path.with_name(f"{path.name}.part")
    with draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(merged.values())
    draft.replace(path)


def add_csv_option(parser, name):
    def destination(text):
        path = Path(text)
        if path.is_dir() or not path.parent.is_dir():
            parser.error(f"--csv needs a file in a folder that exists, not {text}")
        return path

    about = f"add every figure to this file, or replace its rows; the manual's is {name}.csv"
    parser.add_argument("--csv", type=destination, metavar="FILE", help=about)
