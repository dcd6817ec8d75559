"""What simulations return. docs/noise.md defines each figure."""

import html
import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from cirq_dct.transforms import SignedCoefficients


def plain(value: Any) -> Any:
    """JSON values only: NaN, infinity and missing values become None; a table becomes its rows."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if attrs.has(type(value)):
        return plain(attrs.asdict(value, recurse=False))
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


class _Shown:
    """Gives an attrs class its JSON form and its look in Jupyter."""

    def to_dict(self) -> dict[str, Any]:
        """All fields as plain JSON values."""
        return plain(self)

    def _repr_html_(self) -> str:
        fields = attrs.asdict(self, recurse=False)  # type: ignore[arg-type]
        single = {
            name: _text(value)
            for name, value in fields.items()
            if value is not None and name != "notes" and _is_single(value)
        }
        parts = [pd.Series(single).to_frame().to_html(header=False)]
        parts += [table.to_html(float_format=_text, max_rows=32) for table in self._tables()]
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in fields.get("notes", ()))
        return f"<div>{''.join(parts)}<ul>{notes}</ul></div>"

    def _tables(self) -> list[pd.DataFrame]:
        return []


def _is_single(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_single, value))
    return isinstance(value, str | int | float)


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_text, value))
    return f"{value:.5g}" if isinstance(value, float) else str(value)


@attrs.frozen(kw_only=True)
class ErrorBudget(_Shown):
    """Where the fidelity went.

    Attributes:
        metric: The name of the result's field that is explained.
        total: 1 minus that fidelity (for a spectrum, before any shots are drawn).
        losses: The part of `total` due to each source.
        photon_loss: The share of shots that lose a photon. They are discarded, so this costs
            success probability and is no part of `total`.
        engine: The least exact engine that a source's share came from.
    """

    metric: str
    total: float
    losses: Mapping[str, float] = attrs.field(hash=False)
    photon_loss: float
    engine: str

    def _tables(self) -> list[pd.DataFrame]:
        return [pd.Series(self.losses).to_frame(f"loss of {self.metric}")]


@attrs.frozen(kw_only=True, eq=False)
class _Result(_Shown):
    """What every result says of itself.

    Attributes:
        standard_error: Of the main fidelity, from the engine's sampling. 0 if it was computed
            exactly, and None for an estimate, whose error is not statistical.
        samples: How many samples the engine drew, or 0.
        notes: Assumptions and warnings, as sentences.
    """

    device: str
    engine: str
    standard_error: float | None
    samples: int
    seed: int
    noise_scale: float
    budget: ErrorBudget | None
    notes: tuple[str, ...]

    def _tables(self) -> list[pd.DataFrame]:
        return self.budget._tables() if self.budget else []


@attrs.frozen(kw_only=True, eq=False)
class ProcessResult(_Result):
    """How well a circuit does its transform on all inputs, before readout."""

    process_fidelity: float
    average_gate_fidelity: float


@attrs.frozen(kw_only=True, eq=False)
class SimulationResult(_Result):
    """What becomes of one exactly loaded signal, before readout."""

    state_fidelity: float
    spectrum: np.ndarray
    ideal: np.ndarray

    def _tables(self) -> list[pd.DataFrame]:
        return [pd.DataFrame({"ideal": self.ideal, "spectrum": self.spectrum}), *super()._tables()]


@attrs.frozen(kw_only=True, eq=False)
class FilterResult(_Result):
    """What a circuit with filters makes of one exactly loaded signal.

    The arrays have the signal's shape and scale.

    Attributes:
        heralded_fidelity: Of the data against `filtered`, given that all heralds read 0.
            `standard_error` and `budget` are about this.
        herald_probability: That they do, with their readout error.
        herald_standard_error: Of that probability.
        ideal_herald_probability: The same without noise: the share of the signal's energy to pass.
        filtered: The ideal filtered signal, which is real unless it has an imaginary part.
        magnitudes: What the noisy device leaves of |filtered|: the signal's norm times the root of
            the probability of success and that point. A mixed state has no signs to give.
        success_probability: That no gate fails and no photon is lost. The figures above are for
            the shots in which that holds.
        time_per_useful_shot: Seconds, counting the attempts that fail in either way.
    """

    heralded_fidelity: float
    herald_probability: float
    herald_standard_error: float | None
    ideal_herald_probability: float
    filtered: np.ndarray
    magnitudes: np.ndarray
    magnitude_standard_errors: np.ndarray | None
    success_probability: float
    time_per_useful_shot: float

    def to_dict(self) -> dict[str, Any]:
        """All fields as plain JSON values, with the imaginary part apart in `filtered_imag`."""
        parts = {"filtered": self.filtered.real, "filtered_imag": self.filtered.imag}
        return plain(attrs.asdict(self, recurse=False) | parts)

    def _tables(self) -> list[pd.DataFrame]:
        columns = {"filtered": self.filtered, "noisy magnitude": self.magnitudes}
        if self.samples and self.magnitude_standard_errors is not None:
            columns["standard error"] = self.magnitude_standard_errors
        index = pd.MultiIndex.from_product([range(side) for side in self.filtered.shape])
        table = pd.DataFrame({name: each.ravel() for name, each in columns.items()}, index)
        return [table, *super()._tables()]


@attrs.frozen(kw_only=True)
class Cost:
    """What one part of a run takes. The duration is in seconds."""

    two_qubit_gates: int
    one_qubit_gates: int
    duration: float
    success_probability: float


@attrs.frozen(kw_only=True, eq=False)
class RunResult(_Result):
    """A signal loaded by gates, transformed and measured.

    Attributes:
        spectrum: The probability of each coefficient. Without post-selection it falls short of 1
            by the share of outcomes that name no coefficient.
        ideal: The squared coefficients of the normalised signal.
        hellinger_fidelity: Of `spectrum` against `ideal`.
        uniform_fidelity: What a flat spectrum would score.
        state_fidelity: After loading and transform, before readout; None if `measured_only`.
        kept: The share of shots that show no error (no ancilla reads 1 and the outcome is
            possible), whether or not the others were discarded.
        shots: The number of shots drawn, not counting heralded failures; None for exact
            probabilities, which have no intervals.
        hellinger_interval: Low and high bound at `confidence`, from the shots.
        spectrum_interval: The same for each coefficient, with shape (points, 2).
        time_per_useful_shot: Seconds, counting the attempts that fail or are discarded.
        signed: The coefficients with their signs, if they were asked for. The fields above are
            the same either way: they describe a run of the signal itself.
        signed_runs: The further runs that `signed` comes from, each with all the `shots`.
    """

    construction: str
    measured_only: bool
    qubits: int
    hellinger_fidelity: float
    uniform_fidelity: float
    state_fidelity: float | None
    spectrum: np.ndarray
    ideal: np.ndarray
    kept: float
    post_selected: bool
    readout_mitigated: bool
    shots: int | None
    confidence: float | None
    hellinger_interval: tuple[float, float] | None
    spectrum_interval: np.ndarray | None
    loading_cost: Cost
    transform_cost: Cost
    success_probability: float
    time_per_useful_shot: float
    signed: SignedCoefficients | None = None
    signed_runs: "tuple[RunResult, ...] | None" = None

    def to_dict(self) -> dict[str, Any]:
        """All fields as plain JSON values, with those of `signed` at the top level."""
        fields = attrs.asdict(self, recurse=False)
        signed, runs = fields.pop("signed"), fields.pop("signed_runs")
        if signed is not None:
            fields |= signed.to_dict() | {"signed_runs": [each.to_dict() for each in runs]}
        return plain(fields)

    def _tables(self) -> list[pd.DataFrame]:
        spectra = pd.DataFrame({"ideal": self.ideal, "spectrum": self.spectrum})
        if self.spectrum_interval is not None:
            spectra[["low", "high"]] = self.spectrum_interval
        if self.signed is not None:
            spectra["exact coefficient"] = self.signed.exact
            spectra["coefficient"] = self.signed.coefficients
            if self.signed.error_bars is not None:
                spectra["error bar"] = self.signed.error_bars
        costs = [attrs.asdict(self.loading_cost), attrs.asdict(self.transform_cost)]
        return [spectra, pd.DataFrame(costs, index=["loading", "transform"]), *super()._tables()]


@attrs.frozen(kw_only=True)
class RequiredError(_Shown):
    """The two-qubit gate error (average infidelity) that gives a process fidelity.

    Attributes:
        required_error: The largest error that reaches `target_fidelity` when all pairs have it,
            or None if the other noise alone rules the target out.
        current_error: The profile's error, averaged over the circuit's entanglers.
        best_fidelity: With entanglers limited only by decay and over-rotation.
        standard_error: Of the fidelity at `required_error`, or else of `best_fidelity`.
    """

    device: str
    target_fidelity: float
    required_error: float | None
    current_error: float
    current_fidelity: float
    best_fidelity: float
    engine: str
    standard_error: float | None
    notes: tuple[str, ...]
