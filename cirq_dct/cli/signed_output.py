"""Coefficients with their signs as a table, as rows of CSV and as a picture."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import cirq_dct
from cirq_dct.cli import output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cirq_dct.report.coefficient_plot import HasSigns
    from cirq_dct.transforms import SignedCoefficients

# Each column of the CSV, and the list in the JSON that it comes from.
_COLUMNS = {
    "exact": "exact_coefficients",
    "value": "coefficients",
    "standard_error": "coefficient_standard_errors",
    "error_bar": "coefficient_error_bars",
    "unsettled": "unsettled",
}
_MARK = "?"
_DIGITS = 5


def rows(signed: "SignedCoefficients", shape: Sequence[int]) -> Iterator[dict[str, Any]]:
    """A row for each coefficient. A complex signal has each column again, ending in `_imag`."""
    fields = signed.to_dict()
    columns = {
        column + ending: fields[name + ending]
        for ending in _parts(signed)
        for column, name in _COLUMNS.items()
        if fields[name] is not None
    }
    for index in range(len(signed.exact)):
        yield output.place_fields(index, shape) | {name: v[index] for name, v in columns.items()}


def table(signed: "SignedCoefficients", shape: Sequence[int], *, heading: str = "noisy") -> str:
    """SciPy's coefficients beside those under `heading`, with error bars and marks."""
    parts, number = _parts(signed), _number_format(signed)
    header = ["coefficient", *["part"] * (len(parts) > 1), "SciPy", heading]
    if signed.confidence:
        header += [f"{100 * signed.confidence:g}% error bar", ""]
    lines = []
    for row in rows(signed, shape):
        for ending, part in parts.items():
            line = [output.place_text(row["coefficient"], shape), *[part] * (len(parts) > 1)]
            line += [number(row[f"exact{ending}"]), number(row[f"value{ending}"])]
            if signed.confidence:
                line += [f"±{number(row[f'error_bar{ending}'])}", _MARK * row[f"unsettled{ending}"]]
            lines.append(line)
    return output.table(header, lines)


def facts(signed: "SignedCoefficients") -> dict[str, Any]:
    """The figures that go below the table, for `output.facts`."""
    from cirq_dct.report.units import share_text

    unsettled = None
    if signed.unsettled is not None and signed.unsettled_imag is not None:
        count = signed.unsettled.sum() + signed.unsettled_imag.sum()
        unsettled = f"{count}, marked {_MARK}" if count else "0"
    return {
        "relative error": share_text(signed.relative_error),
        "wrong signs": f"{signed.wrong_signs} of {len(signed.exact) * len(_parts(signed))}",
        "signs that the shots leave open": unsettled,
    }


def draw(result: "HasSigns") -> "Axes":
    """The picture for --plot, of a run or a job."""
    return cirq_dct.report.plot_coefficients(result)


def _parts(signed: "SignedCoefficients") -> dict[str, str]:
    """Each part's ending in the names of fields, and its name in print."""
    is_complex = signed.coefficients.dtype.kind == "c"
    return {"": "real", "_imag": "imaginary"} if is_complex else {"": "real"}


def _number_format(signed: "SignedCoefficients") -> Callable[[float], str]:
    """The same last digit for all, so that rounding errors read as 0 and the points line up."""
    power = math.floor(math.log10(abs(signed.exact).max() or 1))
    if -3 <= power < 9:
        return lambda value: f"{value:z.{max(_DIGITS - 1 - power, 0)}f}"
    unit = max(10.0**power, math.ulp(0))
    return lambda value: f"{value / unit:z.{_DIGITS - 1}f}e{power:+d}"
