"""The files of `cirq-dct fit`: counts, and the circuit that they came from."""

import csv
import json
import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import cirq

    from cirq_dct.compiler import Compiled

_MAX_BYTES = 16 * 2**20
# Such a line must not be skipped as a title or header.
_LIKE_A_COUNT = re.compile(r"\W*[01]+\W*[:,;\t|]\W*\d")
# Groups that cannot be decimals: by a space or an apostrophe, repeated, or before another mark.
_GROUPED = re.compile(
    r"([1-9]\d{0,2}(?:(?:[\s'’\ufffd]\d{3})+|(?:,\d{3}){2,}|(?:\.\d{3}){2,}|[.,]\d{3}(?=[.,])))"
    r"(?:[.,]0{1,2})?"
)
_BITS = re.compile(r"[01]+( [01]+)*")


def read_counts(name: str) -> dict[str, Any]:
    """A JSON object, or lines of an outcome and its count, with or without a header."""
    try:
        text = _text(name)
        pairs = _json_pairs(text) if text.lstrip().startswith(("{", "[")) else _table_pairs(text)
        for outcome, times in Counter(outcome for outcome, _ in pairs).items():
            if times > 1:
                raise ValueError(f"the outcome {outcome!r:.60} is listed {times} times.")
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return dict(pairs)


def read_circuit(name: str) -> "Compiled | cirq.AbstractCircuit":
    """A saved compiled circuit, or a circuit in Cirq JSON."""
    import cirq

    import cirq_dct

    try:
        text = _text(name)
        document = json.loads(text)
        if "cirq_type" not in document:
            return cirq_dct.Compiled.from_dict(document)
        resolvers = [cirq_dct.json_resolver, *cirq.DEFAULT_RESOLVERS]
        circuit = cirq.read_json(json_text=text, resolvers=resolvers)
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise ValueError(
            f"{name} is neither a saved compiled circuit nor a circuit in Cirq JSON: {error}"
        ) from None
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(f"{name} holds a {type(circuit).__name__}, not a circuit.")
    return circuit


def _text(name: str) -> str:
    with Path(name).expanduser().open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise ValueError("it is past the limit of 16 MiB.")
    # Code pages agree on digits, so a wrong guess can only garble a header.
    text = content.decode(json.detect_encoding(content), errors="replace")
    return re.sub(r"(?m)^```\w*", "", text.replace("\ufeff", "").rstrip("\x1a\0"))


def _json_pairs(text: str) -> list[tuple[str, Any]]:
    try:
        pairs = json.loads(text, object_pairs_hook=tuple)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"this is not valid JSON: {error}.") from None
    if not isinstance(pairs, tuple):
        raise ValueError('expected an object, such as {"00": 480, "11": 520}.')
    return [(bits, _count(count) if isinstance(count, str) else count) for bits, count in pairs]


def _table_pairs(text: str) -> list[tuple[str, Any]]:
    pairs: list[tuple[str, Any]] = []
    header: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        # A spreadsheet that looks for another delimiter saves a whole line as one quoted cell.
        if whole := re.fullmatch(r'"((?:[^"]|"")*+)"[,;\t]*', line):
            line = whole[1].replace('""', '"')
        delimiter = next((mark for mark in "\t;|,:" if mark in line), " ")
        try:
            row = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"line {number}: {error}.") from None
        # Both '011 and ="011" keep a spreadsheet from dropping the zero.
        row = [re.sub(r'^="(.*)"$', r"\1", cell.strip()).strip("'") for cell in row]
        cells = _outcome_and_count(row, header)
        if len(cells) == 2 and _BITS.fullmatch(cells[0]):
            pairs.append((cells[0], _count(cells[1])))
        elif not re.search(r"\w", line) or line.lstrip().startswith("#"):
            continue
        elif not pairs and row == ["", "0"]:
            continue  # The header that pandas gives a series without a name.
        elif pairs or _LIKE_A_COUNT.match(line) or (cells and re.fullmatch(r"[\d.]+", cells[0])):
            raise ValueError(
                f"line {number}: expected bits and a count, as in 011,25: {line!r:.60}"
            )
        else:
            header = row
    if not pairs:
        raise ValueError("found no counts. Each line holds bits and a count, as in 011,25.")
    return pairs


def _outcome_and_count(row: list[str], header: list[str]) -> list[str]:
    """The two cells that the header names, or else all that are filled."""
    columns = [
        [index for index, name in enumerate(header) if re.fullmatch(names, name.lower())]
        for names in ("bits|bit.?strings?|outcomes?|states?", "counts?|shots")
    ]
    if len(row) == len(header) and all(len(found) == 1 for found in columns):
        return [row[index] for (index,) in columns]
    return [cell for cell in row if cell]


def _count(text: str) -> Any:
    """A number, or else the text, for the fit to refuse. 1.000 may be one or a thousand."""
    if grouped := _GROUPED.fullmatch(text.strip()):
        return float(re.sub(r"\D", "", grouped[1]))
    if re.fullmatch(r"\d+([.,]0{1,2})?|\d([.,]\d+)?[eE]\+?\d+", text.strip()):
        return float(text.replace(",", "."))
    return text
