"""--param: a value, or a sweep of values, for each of a saved circuit's symbols."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

if TYPE_CHECKING:
    import cirq


class _Values(NamedTuple):
    """With `points`, the two `numbers` are the ends of an even sweep."""

    name: str
    numbers: list[float]
    points: int | None


Values = Sequence[_Values]


class _ValuesType(click.ParamType):
    name = "values"

    def convert(self, value: Any, param: Any, ctx: Any) -> _Values:
        name, _, text = str(value).rpartition("=")
        try:
            if ":" in text:
                start, stop, count = text.split(":")
                values = _Values(name.strip(), [float(start), float(stop)], int(count))
            else:
                values = _Values(name.strip(), list(map(float, text.split(","))), None)
        except ValueError:
            values = _Values("", [], None)
        has_points = values.points is None or values.points > 0
        if not (values.name and has_points and all(map(math.isfinite, values.numbers))):
            self.fail(f"{value!r} is not like t=0.5, t=0.1,0.2 or t=0:1:20.", param, ctx)
        return values


option = click.option(
    "--param",
    "values",
    type=_ValuesType(),
    multiple=True,
    metavar="NAME=VALUES",
    help="For a symbol: 0.5, a list with commas, or START:STOP:COUNT. Repeat it for a grid.",
)


def sweep(values: Values, program: object) -> "cirq.Sweepable":
    """One resolver if every symbol has one value, and otherwise all their combinations."""
    import cirq

    symbols = set(cirq.parameter_names(getattr(program, "circuit", program)))
    symbols.discard(getattr(program, "omega_symbol", ""))
    names = [each.name for each in values]
    for name in names:
        if name not in symbols:
            known = f"Its symbols are {', '.join(sorted(symbols))}." if symbols else "It has none."
            raise ValueError(f"The circuit has no symbol {name!r} for --param. {known}")
        if names.count(name) > 1:
            raise ValueError(f"--param {name} is given twice. List its values with commas.")
    if missing := sorted(symbols - set(names)):
        raise ValueError(f"Give the symbol {missing[0]} a value, as in --param {missing[0]}=0.5.")
    if all(len(each.numbers) == 1 for each in values):
        return {each.name: each.numbers[0] for each in values}
    return cirq.Product(
        *(
            cirq.Linspace(name, numbers[0], numbers[1], count)
            if count
            else cirq.Points(name, numbers)
            for name, numbers, count in values
        )
    )
