"""Finding the numbers in JSON: a list, rows, records, or named lists at any depth."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from cirq_dct.signals.reading import numerals
from cirq_dct.signals.reading.series import Contents, Series

_Path = tuple[str, ...]


def read_json(text: str, decimal: str | None) -> Contents:
    """Raises json.JSONDecodeError if the text is neither JSON nor JSON Lines."""
    try:
        document = _load(text)
        found = [(path, items) for path, items in _lists(document, ()) if _is_numeric(items)]
    except RecursionError:
        raise ValueError("The JSON is nested too deeply to be a signal.") from None

    def rows() -> list[Series]:
        is_matrix = isinstance(document, list) and all(isinstance(row, list) for row in document)
        return [_series(n, (), row, decimal) for n, row in enumerate(document, 1) if is_matrix]

    columns = [_series(n, path, items, decimal) for n, (path, items) in enumerate(found, 1)]
    return Contents(columns, rows, noun="lists of numbers")


class _Numeral(str):
    """A JSON number as written, so that one beyond float64 is refused by its place."""


def _load(text: str) -> Any:
    decoder = json.JSONDecoder(
        parse_float=_Numeral, parse_int=_Numeral, parse_constant=str, object_pairs_hook=_object
    )
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        try:
            return [decoder.decode(line) for line in text.splitlines() if line.strip()]
        except json.JSONDecodeError:
            raise error from None


def _object(pairs: list[tuple[str, Any]]) -> Any:
    keys = [key for key, _ in pairs]
    if len(set(keys)) < len(keys):
        raise ValueError("A JSON object repeats a key, which would hide samples. Rename one.")
    # pandas writes a column as an object keyed by row number.
    if keys and all(key.isdecimal() for key in keys):
        return [value for _, value in sorted(pairs, key=lambda pair: int(pair[0]))]
    return dict(pairs)


def _lists(node: Any, path: _Path) -> Iterator[tuple[_Path, list[Any]]]:
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _lists(value, (*path, key.strip()))
    elif not isinstance(node, list) or not node:
        return
    elif all(isinstance(item, dict) for item in node):
        for key in dict.fromkeys(key for record in node for key in record):
            yield from _lists([record.get(key) for record in node], (*path, key.strip()))
    elif all(isinstance(item, list) for item in node):
        if len(node) == 1:
            yield from _lists(node[0], path)
        elif len(set(map(len, node))) > 1:
            raise ValueError(f"The rows of {'.'.join(path) or 'the list'} differ in length.")
        else:
            for column in zip(*node, strict=True):
                yield from _lists(list(column), path)
    else:
        yield path, node


def _is_numeric(items: list[Any]) -> bool:
    present = [item for item in items[:1000] if item is not None]
    samples = sum(isinstance(item, str) and numerals.is_sample(item) for item in present)
    return samples > 0 and 2 * samples >= len(present)


def _series(number: int, path: _Path, items: list[Any], decimal: str | None) -> Series:
    def read(part: slice) -> np.ndarray:
        quoted = (item for item in items if type(item) is str)
        mark = decimal or numerals.decimal_mark(quoted)
        cells = [
            numerals.Numeral(f"{'.'.join(path) or 'item'}[{index}]", _text(items[index], mark))
            for index in range(len(items))[part]
        ]
        return numerals.parse(cells, mark)

    return Series(number, (".".join(path), path[-1]) if path else (), len(items), read)


def _text(item: Any, decimal: str | None) -> str:
    if isinstance(item, _Numeral):
        return item.replace(".", decimal or ".")
    return item if isinstance(item, str) else json.dumps(item)
