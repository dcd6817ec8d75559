"""Finding the runs of values in a JSON document: lists, rows, records and pandas' layouts."""

import enum
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

import attrs

from cirq_dct.signals.reading.tables import cell_kinds

Path = tuple[str, ...]

MAX_COLUMNS = 2**16
# Twice the values that 16 MiB can hold. Only records that share few keys need more.
_MOST_CELLS = 2**24
_CELLS_PER_LIST = 64
CLOCK = re.compile(
    r"(?i)(t|ts|(.*[ _])?time(s|.?stamps?)?|date(s|time)?|epoch|elapsed|sec(ond)?s|millis.*"
    r"|index|idx|zeit)([ _]?[(\[/].*|_.?s(ec)?)?"
)
_DECIMAL = re.compile(r"-?\d{1,30}(\.\d*)?([eE][-+]?\d+)?")
# A date, a time of day, a duration, a period, or the milliseconds since 1970.
_TIME = re.compile(r"\d{4}(-\d\d|Q\d).*|\d\d?:\d\d.*|-?P-?\d+DT.*|-?\d+ days? .*|-?\d{10,19}")
_PACKED = re.compile(r"[A-Za-z\d+/]{16,}=*|[-+\d.eE]+(?:[,; ]+[-+\d.eE]+){2,}+")


class _Keys(enum.Enum):
    WHOLE = enum.auto()
    DECIMAL = enum.auto()
    TIME = enum.auto()
    NAMES = enum.auto()


@attrs.define(eq=False)
class Run:
    """Values that belong together, whatever they are.

    Attributes:
        keys: What each is filed under, if they come from an object.
        name: What a list of column names elsewhere in the document calls it.
        is_label: Whether pandas wrote it as an index or as column names.
        is_keyed: Whether it is an object's values, and its keys are no row numbers.
        fault: Why it cannot be read, where its shape tells.
        unit: The value of a key "unit" beside it: one for all, or one for each.
        start: The place of its first value in the file's list, which is 1 below a header.
    """

    path: Path
    items: list[Any]
    keys: Sequence[str] = ()
    name: str = ""
    is_label: bool = False
    is_keyed: bool = False
    fault: str = ""
    unit: Any = None
    start: int = 0

    @property
    def names(self) -> tuple[str, ...]:
        own = (self.name,) if self.name else ()
        return (*own, ".".join(self.path), self.path[-1]) if self.path else own

    def place(self, index: int) -> str:
        key = f"{self.keys[index]!r:.40}" if self.keys else self.start + index
        return f"{(self.names or ['item'])[0][:60]}[{key}]"


class Layout:
    """A document's runs, in the order of the file.

    Attributes:
        tables: For each table among them, what gives its rows.
        doubt: A warning, if a table could also be read the other way round.
    """

    def __init__(self, document: Any) -> None:
        self.tables: list[Callable[[], Iterable[Run]]] = []
        self.doubt = ""
        self._cells = 0
        self.runs = list(self._visit(document, ()))
        # A table is noted before those inside it.
        is_rows = isinstance(document, list) and all(isinstance(row, list) for row in document)
        self.is_one_table = len(self.tables) == 1 or is_rows

    def _visit(self, node: Any, path: Path) -> Iterator[Run]:
        if isinstance(node, dict) and node:
            yield from self._object(node, path)
        elif isinstance(node, list):
            yield from self._list(Run(path, node))
        elif isinstance(node, str) and _PACKED.fullmatch(node[:200].rstrip(",; ")):
            yield Run(path, [], fault=f"{_title(path)} is one string, and no list of numbers.")

    def _object(self, node: dict[str, Any], path: Path) -> Iterator[Run]:
        self._spend(0)
        kind, types = _kind_of(node), set(map(type, node.values()))
        if types == {dict} and all(map(_is_flat, node.values())):
            yield from self._grid(node, kind, path)
        elif kind is _Keys.WHOLE or (kind is not _Keys.NAMES and not types & {list, dict}):
            yield from self._list(_indexed(node, kind, path))
        elif not path and _is_labelled_series(node, types):
            yield _indexed(node, kind, path)
        else:
            runs = list(self._named(node, path))
            _mark_pandas_frame(node, runs, len(path))
            yield from runs

    def _named(self, node: dict[str, Any], path: Path) -> Iterator[Run]:
        runs = [run for key, value in node.items() for run in self._visit(value, _to(path, key))]
        yield from _with_units(runs, node, len(path))

    def _grid(self, node: dict[str, dict[str, Any]], outer: _Keys, path: Path) -> Iterator[Run]:
        """An object of objects: pandas' "columns" layout, or its transpose, "index"."""
        first = next(iter(node.values()))
        inner = _kind_of(first)
        is_ragged = outer is _Keys.NAMES and any(v.keys() != first.keys() for v in node.values())
        if is_ragged or (path and outer is inner is _Keys.NAMES):
            yield from self._named(node, path)
            return
        is_by_rows, is_sure = _outer_keys_are_rows(node, outer, first, inner)

        def objects() -> Iterator[Run]:
            self._spend(0)
            for key, value in node.items():
                yield _indexed(value, _kind_of(value), _to(path, key))

        def across() -> Iterator[Run]:
            return self._list(_indexed(node, outer, path))

        if not is_sure:
            self.doubt = (
                f"The outer keys are taken as {'rows' if is_by_rows else 'columns'}, but pandas "
                f"writes {'columns' if is_by_rows else 'rows'} in the same way. If they are, "
                'choose with the row option (--row), or save with orient="split".'
            )
        if is_by_rows:
            yield from across()
            if outer is inner is _Keys.NAMES:
                self.tables.append(objects)
            return
        runs = []
        for run in objects():
            self._spend(len(run.items))
            runs.append(run)
        yield from _with_units(runs, node, len(path))
        if len(first) > 1:
            self.tables.append(across)

    def _list(self, run: Run) -> Iterator[Run]:
        self._spend(len(run.items))
        types = set(map(type, run.items))
        if types == {dict}:
            yield from self._records(run)
        elif types == {list}:
            yield from self._rows(run)
        else:
            yield run

    def _records(self, run: Run) -> Iterator[Run]:
        records = run.items
        keys = list(dict.fromkeys(itertools.chain.from_iterable(records)))
        if keys and _kind_of(keys) is _Keys.WHOLE:
            keys.sort(key=int)
            if all(len(record) == len(keys) for record in records):
                rows = [[record[key] for key in keys] for record in records]
                yield from self._rows(attrs.evolve(run, items=rows), keys)
            else:
                rows = [[record[key] for key in sorted(record, key=int)] for record in records]
                yield from self._rows(attrs.evolve(run, items=rows))
            return
        columns = {}
        for key in keys:
            self._spend(len(records))
            columns[key] = [record.get(key) for record in records]
        found: list[Run] = []
        for key, items in columns.items():
            self._cells -= len(items)  # They are counted again just below.
            found += self._list(attrs.evolve(run, path=_to(run.path, key), items=items))
        if len(records) == 1:
            _mark_pandas_frame(records[0], found, len(run.path))
        yield from _with_units(found, columns, len(run.path))

    def _rows(self, run: Run, names: Sequence[str] = ()) -> Iterator[Run]:
        rows, path = run.items, run.path
        widths = set(map(len, rows))

        def each_row() -> Iterator[Run]:
            for key, row in itertools.zip_longest(run.keys, run.items, fillvalue=""):
                yield Run(path, list(row), name=_unless_a_place(key))

        self.tables.append(each_row)
        if len(rows) == 1:
            yield from self._list(Run(path, rows[0]))
        elif len(widths) > 1:
            yield attrs.evolve(run, fault=f"The rows of {_title(path)} differ in length.")
        elif (width := widths.pop()) > MAX_COLUMNS:
            fault = (
                f"The rows of {_title(path)} have {width:,} columns, and the limit is "
                f"{MAX_COLUMNS:,}. Choose a row with the row option (--row)."
            )
            yield attrs.evolve(run, fault=fault)
        else:
            if not (names or run.keys) and _is_header(rows):
                names, rows, run = rows[0], rows[1:], attrs.evolve(run, start=1)
            for index in range(width):
                name = _unless_a_place(names[index]) if names else ""
                column = [row[index] for row in rows]
                yield from self._list(attrs.evolve(run, items=column, name=name))

    def _spend(self, cells: int) -> None:
        self._cells += cells + _CELLS_PER_LIST
        if self._cells > _MOST_CELLS:
            raise ValueError(
                "The JSON has too many different keys or lists to be a table. Save the samples as "
                "one list."
            )


def _kind_of(keys: Collection[str]) -> _Keys:
    if all(map(str.isdecimal, keys)) and max(map(len, keys), default=0) <= 30:
        return _Keys.WHOLE
    if all(map(_DECIMAL.fullmatch, keys)):
        return _Keys.DECIMAL
    return _Keys.TIME if all(map(_TIME.fullmatch, keys)) else _Keys.NAMES


def _is_labelled_series(node: dict[str, Any], types: set[type]) -> bool:
    """Numbers under names, as pandas writes a series, unless they are a record or settings."""
    if len(node) < 2 or not types <= {float, type(None)} or _is_record(node):
        return False
    first = list(itertools.islice(node, 100))
    return 2 * sum(map(cell_kinds.names_a_setting, first)) < len(first)


def _is_header(rows: Sequence[list[Any]]) -> bool:
    """Whether the first of some rows holds the names of columns, and no spoilt samples."""
    names = rows[0]
    if len(rows) < 2 or len(names) > MAX_COLUMNS or set(map(type, names)) != {str}:
        return False
    if any(cell_kinds.kind(name) is not cell_kinds.Kind.TEXT for name in names):
        return False
    numbers = sum(isinstance(item, float) for item in rows[1])
    return numbers > 1 or any(map(cell_kinds.names_a_column, names))


def _is_record(keys: Collection[str]) -> bool:
    return bool(CLOCK.fullmatch(next(iter(keys))[:60]))


def _is_flat(node: dict[str, Any]) -> bool:
    return bool(node) and {list, dict}.isdisjoint(map(type, node.values()))


def _indexed(node: dict[str, Any], kind: _Keys, path: Path) -> Run:
    """An object's values in the order of its index."""
    keys = list(node)
    if kind is _Keys.WHOLE:
        keys.sort(key=int)
    elif kind is _Keys.DECIMAL and keys == sorted(keys):
        # A program that sorts keys as text puts 10.0 before 2.0.
        keys.sort(key=float)
    return Run(path, [node[key] for key in keys], keys, is_keyed=kind is not _Keys.WHOLE)


def _outer_keys_are_rows(
    outer_keys: Collection[str], outer: _Keys, inner_keys: Collection[str], inner: _Keys
) -> tuple[bool, bool]:
    """Whether they are, and whether that is sure."""
    height, width = len(outer_keys), len(inner_keys)
    if 1 in (height, width) and not (_is_record(outer_keys) or _is_record(inner_keys)):
        return height > width, True
    if (outer is _Keys.NAMES) != (inner is _Keys.NAMES):
        return inner is _Keys.NAMES, True
    if outer is _Keys.NAMES:
        return height > width, True
    is_time = [all(map(_TIME.fullmatch, keys)) for keys in (outer_keys, inner_keys)]
    if is_time == [False, True]:
        return False, True
    if outer is _Keys.WHOLE or (is_time == [True, False] and height > width):
        return True, height > width or is_time[0]
    return False, height < width


def _mark_pandas_frame(node: dict[str, Any], runs: list[Run], depth: int) -> None:
    """Tell the index from the data, and name the columns, in the layouts "split" and "table"."""
    if "data" not in node:
        return
    data = [run for run in runs if run.path[depth] == "data"]
    if node.keys() <= {"name", "columns", "index", "data", "index_names", "column_names"}:
        for run in runs:
            run.is_label = run.path[depth] != "data"
    if isinstance(names := node.get("columns"), list) and len(names) == len(data):
        for run, name in zip(data, names, strict=True):
            run.name = _label_text(name)
    elif len(data) == 1 and isinstance(node.get("name"), str) and "index" in node:
        data[0].name = node["name"].strip()
    if isinstance(schema := node.get("schema"), dict) and "fields" in schema:
        index = schema.get("primaryKey")
        labels = set(map(_label_text, index if isinstance(index, list) else [index]))
        for run in runs:
            run.is_label = run.path[depth] == "schema" or run.path[-1] in labels
            run.name = _unless_a_place(run.path[-1]) if run.path[depth + 1 :] else run.name


def _with_units(runs: list[Run], node: dict[str, Any], depth: int) -> list[Run]:
    """Note a key "unit", or one such as "v_unit", with the runs that stand beside it."""
    units = {key.strip().lower().removesuffix("s"): value for key, value in node.items()}
    for run in runs:
        if len(run.path) == depth + 1:
            run.unit = units.get(f"{run.path[-1].lower()}_unit", units.get("unit"))
    return runs


def _label_text(label: Any) -> str:
    if isinstance(label, list):
        return " ".join(filter(None, map(_label_text, label)))
    if isinstance(label, float):
        return _unless_a_place(repr(label).removesuffix(".0"))
    return label.strip() if isinstance(label, str) else ""


def _unless_a_place(name: str) -> str:
    """Nothing for the 0, 1, ... of unnamed columns, which would be mistaken for their numbers."""
    return "" if name.isdecimal() and len(name) < 3 else name


def _to(path: Path, key: str) -> Path:
    return (*path, key.strip())


def _title(path: Path) -> str:
    return ".".join(path)[:60] or "the list"
