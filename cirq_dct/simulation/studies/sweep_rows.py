"""Which of a sweep's saved rows count, also where a spreadsheet has ruined their hashes."""

import hashlib
import math
import re
from typing import Any

from cirq_dct.simulation.studies.sweep_cells import KEY_LENGTH, Row

HASH = re.compile(f"[0-9a-f]{{{KEY_LENGTH}}}")
# How a request begins that only stands in for a lost one.
_LOST = "f" * 12
_CASE = ("kind", "shape", "device", "seed", "status", "construction", "two_qubit_gates", "engine")
_NO_RESULTS = ("key", "request", "notes", "format_version")


def latest(rows: list[Row]) -> list[Row]:
    """The rows that no other replaces. A result replaces a failure in whatever order they stand."""
    by_request: dict[str, Row] = {}
    for row in rows:
        if row["status"] == "ok" or by_request.get(row["request"], row)["status"] != "ok":
            by_request[row["request"]] = row
    kept = {row["key"] if _has_key(row) else row["request"]: row for row in by_request.values()}
    cases: dict[tuple[Any, ...], list[Row]] = {}
    for row in filter(_has_key, kept.values()):
        cases.setdefault(_case(row), []).append(row)
    return [
        row
        for row in kept.values()
        if _has_key(row)
        or not row["request"].startswith(_LOST)
        or not any(_agree(row, other) for other in cases.get(_case(row), ()))
    ]


def _has_key(row: Row) -> bool:
    return bool(HASH.fullmatch(row["key"] or ""))


def _case(row: Row) -> tuple[Any, ...]:
    return (*(row[name] for name in _CASE), bool(row.get("refocus")))


def _agree(row: Row, other: Row) -> bool:
    """Whether `other` is `row` computed again, as happens once both of its hashes are lost."""
    return all(
        math.isclose(value, other[name], rel_tol=1e-5, abs_tol=1e-9)
        if isinstance(value, float) and other.get(name) is not None
        else value is None or value == other.get(name)
        for name, value in row.items()
        if name not in _NO_RESULTS
    )


def stand_in_request(row: Row) -> str:
    """A request for a row that has lost its own. No cell has it, so the key must find the row."""
    content = [(name, value) for name, value in sorted(row.items()) if value and name != "request"]
    return _LOST + hashlib.sha256(repr(content).encode()).hexdigest()[: KEY_LENGTH - len(_LOST)]
