"""Numbers and names as a reader wants them."""

import math

from cirq_dct.devices import noise_sources

MISSING = "–"

_WORDS = {
    "two_qubit_gates": "two-qubit gates",
    "one_qubit_gates": "one-qubit gates",
    "hellinger_fidelity": "Hellinger fidelity",
}
_YEAR = 365.25 * 86400
_TIME_UNITS = (
    (_YEAR, "yr"),
    (86400.0, "days"),
    (3600.0, "h"),
    (60.0, "min"),
    (1.0, "s"),
    (1e-3, "ms"),
    (1e-6, "µs"),
    (1e-9, "ns"),
)


def time_unit(seconds: float) -> tuple[float, str]:
    """The length and the name of the unit that suits a time."""
    if 1 <= seconds < 600:
        return 1.0, "s"
    return next((unit for unit in _TIME_UNITS if seconds >= 0.9995 * unit[0]), _TIME_UNITS[-1])


def time_text(seconds: float | None) -> str:
    """Such as "3.2 ms"."""
    if seconds is None or math.isnan(seconds):
        return MISSING
    if math.isinf(seconds):
        return "∞"
    length, name = time_unit(seconds)
    return (
        f"{_short(seconds / length, 3 if seconds < 999 * _YEAR else 1)} {name}"
        if seconds
        else "0 s"
    )


def share_text(share: float | None) -> str:
    """A probability or an error to three digits, however small."""
    if share is None or math.isnan(share):
        return MISSING
    if 0.9995 <= share < 1:
        return fidelity_text(share)
    return _short(share, 3) if share >= 1e-3 else f"{share:.1e}" if share else "0"


def fidelity_text(fidelity: float | None) -> str:
    """Four decimals, or as many as keep a fidelity from reading as a perfect 1 or as 0."""
    if fidelity is None or math.isnan(fidelity):
        return MISSING
    if 0 < fidelity < 5e-5:
        return f"{fidelity:.0e}"
    loss = 1 - fidelity
    return f"{fidelity:.{math.ceil(-math.log10(loss)) if 1e-9 < loss < 1e-4 else 4}f}"


def error_text(standard_error: float | None) -> str:
    """A standard error, which is 0 for an exact result and missing for an estimate."""
    if standard_error is None or math.isnan(standard_error):
        return MISSING
    if standard_error == 0:
        return "0"
    return f"{standard_error:.0e}" if standard_error < 1e-4 else f"{standard_error:.4f}"


def engine_text(engine: str, standard_error: float | None) -> str:
    error = f", with a standard error of {error_text(standard_error)}" if standard_error else ""
    return words_for(engine) + error


def words_for(name: str) -> str:
    """What an engine, a metric or a source of error is called in print."""
    titles = {source.lines[0]: source.title for source in noise_sources.SOURCES if source.title}
    return (_WORDS | titles).get(name, name.replace("_", " "))


def _short(value: float, digits: int) -> str:
    return f"{value:.{digits}g}"
