"""One cell of a sweep: what identifies it, and the work that fills it."""

import functools
import hashlib
import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import attrs
import cirq

from cirq_dct import compiler, devices, transforms
from cirq_dct.compiler import Compiled, Options, compile_for
from cirq_dct.compiler.passes import refocusing
from cirq_dct.devices import DeviceProfile, noise_sources
from cirq_dct.devices.noise_sources.decay import has_cavity
from cirq_dct.signals.axes import join_axes
from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.engines.solving import Method
from cirq_dct.simulation.fidelity import coherent
from cirq_dct.simulation.noise.timeline import MODEL_VERSION
from cirq_dct.simulation.settings import Settings
from cirq_dct.simulation.studies import comparison
from cirq_dct.transforms import Transform

Row = dict[str, Any]
KEY_LENGTH = 32
# The sources that `MODEL_VERSION` stands for. Any other enters the key by itself.
_SOURCES_OF_THE_MODEL = {"Overshoot", "StatedError", "Decay", "Detuning", "CavityLoss"}


def sweep_columns(*, refocus: bool = False) -> dict[str, type]:
    """The column `refocus` is there only where some device has a T2*."""
    asked = {"kind": str, "points": int, "shape": str, "device": str, "noise_scale": float}
    later: dict[str, type] = {"refocus": bool} if refocus else {}
    return asked | comparison.comparison_columns() | {"seed": int, "key": str} | later


@attrs.frozen(slots=False)
class Cell:
    """A row to be computed.

    Its `key` hashes its content: the compiled circuit, the profile and the settings. Its `request`
    hashes what goes into the compiler and this package's code, and so finds a saved row without
    compiling.
    """

    transform: Transform
    profile: DeviceProfile
    settings: Settings
    compile_options: Options

    @functools.cached_property
    def request(self) -> str:
        return _digest(self._identity(), attrs.asdict(self.compile_options), _code_digest())

    def compute(self, saved_keys: Collection[str] = ()) -> Row:
        """The row, or only its key if that is among `saved_keys`. Failure is a row too."""
        try:
            compiled = _compile(self.transform, self.profile, self.compile_options)
            key = _digest(self._identity(), _circuit_content(compiled))
            if key in saved_keys:
                return {"key": key}
            experiment = Experiment.of(compiled, self.settings.noise_of(self.profile))
            row = comparison.device_row(experiment, self.settings)
        except Exception as error:
            known = isinstance(error, ValueError)
            return self.failure(str(error) if known else f"{type(error).__name__}: {error}")
        return self.labels() | row | {"key": key}

    def failure(self, reason: str) -> Row:
        failed = comparison.failed_row(self.profile.name, reason)
        return (
            self.labels()
            | failed
            | {"key": _digest(self._identity(), attrs.asdict(self.compile_options))}
        )

    def labels(self) -> Row:
        labels: Row = {
            "kind": join_axes(self.transform.kind),
            "points": self.transform.size,
            "shape": join_axes(self.transform.shape),
            "noise_scale": self.settings.noise_scale,
            "seed": self.settings.seed,
        }
        if refocusing.has_t2_star(self.profile):
            labels["refocus"] = refocusing.applies(self.compile_options, self.profile)
        return labels

    def _identity(self) -> list[Any]:
        """All but the circuit that a row depends on. Saved keys rest on this exact form."""
        method = {name: getattr(self.settings, name) for name in attrs.fields_dict(Method)}
        budget, profile = self.settings.budget, self.profile
        sources = {type(source).__name__ for source in noise_sources.SOURCES}
        marks = sorted(sources ^ _SOURCES_OF_THE_MODEL)
        # A row saved without this mark has the hub's decay under the wrong line.
        if budget and profile.topology == "star" and not has_cavity(profile):
            marks.append("ordinary hub")
        figures = profile.to_dict()
        # No row depends on it, and rows were saved before profiles stated it.
        if figures.pop("availability", None):
            figures = DeviceProfile.from_dict(figures).to_dict()
        return [MODEL_VERSION, self.labels(), figures, method, budget, *marks]


@functools.lru_cache(maxsize=4)
def _compile(transform: Transform, profile: DeviceProfile, options: Options) -> Compiled:
    """Cached, since neighbouring cells differ only in their noise scale."""
    return coherent(compile_for(transform, profile, **attrs.asdict(options)))


def _circuit_content(compiled: Compiled) -> list[Any]:
    # Rounding keeps the key the same on machines whose last digits differ.
    gates = [
        [
            type(timed.operation.gate).__name__,
            [str(qubit) for qubit in timed.operation.qubits],
            *(
                round(float(getattr(timed.operation.gate, name, 0)), 8) + 0.0
                for name in _angle_names(timed.operation.gate)
            ),
            f"{timed.start:.9g}",
        ]
        for timed in compiled.schedule.operations
    ]
    layout = [
        list(map(compiled.profile.index_of, each))
        for each in (compiled.input_qubits, compiled.output_qubits)
    ]
    return [gates, layout, compiled.construction, f"{compiled.error_bound:.6g}"]


def _angle_names(gate: object) -> tuple[str, ...]:
    if isinstance(gate, cirq.PhasedXZGate):
        return "x_exponent", "z_exponent", "axis_phase_exponent"
    return "exponent", "phase_exponent"


def _digest(*content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


@functools.cache
def _code_digest() -> str:
    """Changes whenever the same request could compile to another circuit."""
    digest = hashlib.sha256(cirq.__version__.encode())
    for package in (transforms, devices, compiler):
        for path in sorted(Path(*package.__path__).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()
