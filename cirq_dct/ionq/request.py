"""The request for one transform of one signal, and the gates of any circuit as IonQ takes them."""

from collections.abc import Sequence
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_dct.compiler import Compiled
from cirq_dct.compiler.passes.refocusing import untimed
from cirq_dct.ionq import corrections, wire
from cirq_dct.ionq.gates import wire_circuit
from cirq_dct.ionq.names import SIMULATOR
from cirq_dct.ionq.outcomes import Decoding
from cirq_dct.ionq.records import CircuitSummary
from cirq_dct.ionq.settings import Settings
from cirq_dct.signals.axes import join_axes

# IonQ documents its limit on gates for a batch; it is applied here to one circuit too.
MAX_GATES = 150_000


@attrs.frozen(kw_only=True, eq=False)
class JobRequest:
    """A job that is ready for `submit`.

    Attributes:
        body: The JSON that is posted to IonQ.
        compiled: The transform's circuit, which follows the loading of the signal.
        summary: The transform, the device and the gate counts.
        decoding: How outcomes become coefficients.
        ideal: The exact probability of each coefficient.
        post_select: Whether the job's result is post-selected unless asked otherwise.
    """

    body: dict[str, Any] = attrs.field(repr=False)
    compiled: Compiled = attrs.field(repr=False)
    summary: CircuitSummary
    decoding: Decoding = attrs.field(repr=False)
    ideal: np.ndarray = attrs.field(repr=False)
    post_select: bool

    @property
    def is_for_qpu(self) -> bool:
        """Whether the job goes to a real machine, and not to IonQ's simulator."""
        return self.body["backend"] != SIMULATOR

    @property
    def bodies(self) -> tuple[dict[str, Any], ...]:
        """`body` alone. A batch may have several."""
        return (self.body,)


def transform_request(
    compiled: Compiled, samples: np.ndarray, settings: Settings, post_select: bool
) -> JobRequest:
    """Load flat samples, apply a compiled transform without symbols, and measure."""
    transform = compiled.transform
    assert transform is not None
    samples = transform.embed(samples)[transform.indices]
    loading = untimed(compiled.loading(samples))
    summary = summary_of(compiled, loading)
    return JobRequest(
        body=wire.labelled(body_of(compiled, loading, settings), summary.label),
        compiled=compiled,
        summary=summary,
        decoding=decoding_of(compiled),
        ideal=np.abs(transform.apply(samples)) ** 2,
        post_select=post_select,
    )


def body_of(
    compiled: Compiled, loading: Sequence[cirq.Operation], settings: Settings
) -> dict[str, Any]:
    operations = [*loading, *untimed(compiled.circuit)]
    circuit = wire_circuit(operations, compiled.qubits, native=settings.native)
    fields = settings.fields
    body = corrections.job_body(circuit, fields["backend"], fields["shots"]) | fields
    if (gates := len(body["input"]["circuit"])) > MAX_GATES:
        raise ValueError(
            f"The job has {gates:,} gates, and IonQ accepts {MAX_GATES:,}. "
            "Use a window of the signal, or a shorter circuit."
        )
    return body


def summary_of(compiled: Compiled, loading: Sequence[cirq.Operation]) -> CircuitSummary:
    transform = compiled.transform
    return CircuitSummary(
        kind=join_axes(transform.kind) if transform else "circuit",
        shape=transform.shape if transform else (),
        device=compiled.profile.name,
        construction=compiled.construction,
        error_bound=float(compiled.error_bound),
        transform_two_qubit_gates=compiled.two_qubit_gates,
        loading_two_qubit_gates=sum(len(operation.qubits) == 2 for operation in loading),
    )


def ancillas_of(compiled: Compiled) -> tuple[int, ...]:
    return tuple(sorted(map(compiled.qubits.index, compiled.ancilla_qubits)))


def decoding_of(compiled: Compiled) -> Decoding:
    outcomes = np.arange(2 ** len(compiled.output_qubits))
    return Decoding(
        output_qubits=tuple(map(compiled.qubits.index, compiled.output_qubits)),
        ancilla_qubits=ancillas_of(compiled),
        table=tuple(compiled.decode(outcomes).tolist()),
    )
