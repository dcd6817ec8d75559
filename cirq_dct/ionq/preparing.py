"""From what the user has to a request. Nothing is sent."""

import os
from collections.abc import Sequence
from typing import Any, Literal

import attrs
import cirq
import numpy as np
import numpy.typing as npt

from cirq_dct.compiler import Compiled, compile_for_measurement
from cirq_dct.compiler.readout import ALL
from cirq_dct.compiler.sampling import compiled_sweep
from cirq_dct.devices import DeviceLike, DeviceProfile, load_profile
from cirq_dct.ionq import inputs, items
from cirq_dct.ionq.batches.request import BatchRequest, check_count, joined, packed
from cirq_dct.ionq.names import SIMULATOR
from cirq_dct.ionq.request import JobRequest, transform_request
from cirq_dct.ionq.settings import Settings
from cirq_dct.signals.sizing import MAX_LOADING_QUBITS
from cirq_dct.transforms import Transform

Program = Transform | Compiled | cirq.AbstractCircuit | cirq.Gate | cirq.Operation

# This keeps loading, at several gates a point, within IonQ's limit on gates.
MAX_POINTS = 2**14 + 1


def prepare(
    transform: Program | Sequence[Program],
    signal: npt.ArrayLike | None = None,
    device: DeviceLike | None = None,
    *,
    backend: str = SIMULATOR,
    shots: int = 1000,
    noise_model: str | None = None,
    seed: int | None = None,
    debias: bool = False,
    gates: Literal["native", "abstract"] = "native",
    post_select: bool = False,
    params: cirq.Sweepable = None,
    signed: bool = False,
    **compile_options: Any,
) -> JobRequest | BatchRequest:
    """Build the job that loads any `signal`, runs a circuit and measures. Needs no key or network.

    A list of circuits, several signals or a sweep give a batch, with a result for each.

    Args:
        transform: A `Transform`, a circuit or gate of your own, either compiled, or a list of
            them. A circuit without measurements has all its qubits measured, under the key "all".
        signal: One value for each point, in the transform's shape or flat in row-major order. For
            a circuit, the amplitudes of its sorted qubits, or None to start from |0…0⟩. Further
            axes in front hold several signals, as `signals.image_blocks` gives them.
        device: The profile to compile for. Leave it out with a compiled circuit.
        backend: "simulator", or a QPU such as "qpu.forte-1".
        shots: For each circuit, from 1 to 1,000,000. The ideal simulator ignores it.
        noise_model: The machine that IonQ's simulator imitates, such as "forte-1".
        seed: The seed of that noise model. IonQ's start at 1, so 0 is sent as 2³¹ − 1.
        debias: Have a QPU average over variants of the circuit. Needs 500 shots.
        gates: "native" runs the counted circuit; IonQ compiles "abstract" gates again.
        post_select: Discard the shots that show an error, and renormalise the rest.
        params: Values for the circuit's symbols, or a sweep over them.
        signed: Give a transform's coefficients with their signs, from two circuits, or four for a
            complex signal.
        **compile_options: For `compile_for`.

    Raises:
        ValueError: An argument is wrong, or the backend does not take the device's gates.
    """
    if device is None and isinstance(signal, str | os.PathLike | DeviceProfile | cirq.Device):
        signal, device = None, signal  # A circuit needs no signal.
    settings = Settings.checked(
        backend=backend, shots=shots, noise_model=noise_model, seed=seed, debias=debias, gates=gates
    )
    order = _Order(signal, device, settings, post_select, params, signed, compile_options)
    if isinstance(transform, list | tuple):
        check_list(transform)
        return joined([order.request(each) for each in transform])
    return order.request(transform)


def check_list(programs: Sequence[object]) -> None:
    check_count(len(programs))
    if len(programs) > 1 and all(isinstance(each, cirq.Operation) for each in programs):
        raise ValueError("A list is a batch of circuits. Put these operations in a cirq.Circuit.")


@attrs.frozen
class _Order:
    """All the arguments of `prepare` but what is run."""

    signal: npt.ArrayLike | None
    device: DeviceLike | None
    settings: Settings
    post_select: bool
    params: cirq.Sweepable
    signed: bool
    compile_options: dict[str, Any]

    def request(self, program: object) -> JobRequest | BatchRequest:
        if not isinstance(program, Program):
            raise ValueError(
                "A job needs a Transform, such as Transform('dct2', 8), or a cirq.Circuit or gate, "
                f"compiled or not, and not {program!r:.60}."
            )
        profile = self._profile(program)
        self.settings.check_device(profile)
        if isinstance(program, Transform):
            return self._of_transform(program, program, profile)
        if isinstance(program, Compiled) and program.transform:
            return self._of_transform(program, program.transform, profile)
        if self.signed:
            raise ValueError("Signs are for a Transform. A circuit gives only probabilities.")
        return self._of_circuit(program, profile)

    def _of_circuit(
        self,
        program: Compiled | cirq.AbstractCircuit | cirq.Gate | cirq.Operation,
        profile: DeviceProfile,
    ) -> BatchRequest:
        is_sweep = not isinstance(self.params, cirq.ParamResolver | dict | None)
        if isinstance(self.params, cirq.Sweep):
            check_count(len(self.params))
        resolvers = list(cirq.to_resolvers(self.params))
        check_count(len(resolvers))
        sweep_shape = (len(resolvers),) if is_sweep or len(resolvers) > 1 else ()
        circuit = program if isinstance(program, Compiled) else _measured(program)
        width = len(circuit.input_qubits if isinstance(circuit, Compiled) else circuit.all_qubits())
        if self.signal is not None and width > MAX_LOADING_QUBITS:
            raise ValueError(f"A signal fills at most {MAX_LOADING_QUBITS} qubits, not {width}.")
        points = compiled_sweep(circuit, profile, resolvers, self._compiling)
        shape: tuple[int, ...] = ()
        states: Sequence[np.ndarray | None] = [None]
        if self.signal is not None:
            shape, rows = inputs.circuit_rows(points[0][1], self.signal)
            states = list(rows)
        check_count(len(states) * len(points))
        built = (
            items.circuit_item(compiled, resolver, state, self.settings)
            for state in states
            for resolver, compiled in points
        )
        return packed(built, (*shape, *sweep_shape), self.post_select)

    def _of_transform(
        self, program: Transform | Compiled, transform: Transform, profile: DeviceProfile
    ) -> JobRequest | BatchRequest:
        if self.signal is None:
            raise ValueError(f"Give the signal to transform: {transform.size} samples.")
        if not isinstance(self.params, cirq.ParamResolver | dict | None):
            raise ValueError("A sweep is for a circuit with symbols, and a transform has none.")
        if transform.size > MAX_POINTS:
            raise ValueError(
                f"A job holds at most {MAX_POINTS} points, not {transform.size}. "
                "Use a window of the signal."
            )
        shape, rows = inputs.transform_rows(transform, self.signal)
        check_count(len(rows))
        if isinstance(program, Transform):
            program = compile_for_measurement(program, profile, **self._compiling)
        compiled = program.resolved(params=self.params)
        if not shape and not self.signed:
            return transform_request(compiled, rows[0], self.settings, self.post_select)
        built = (items.transform_item(compiled, row, self.settings, self.signed) for row in rows)
        return packed(built, shape, self.post_select)

    @property
    def _compiling(self) -> dict[str, Any]:
        # IonQ times a job's gates itself, so echoes would not fall where they were planned.
        return {"refocus": False} | self.compile_options

    def _profile(self, program: Program) -> DeviceProfile:
        if not isinstance(program, Compiled):
            if self.device is None:
                raise ValueError("Name the device to compile for, such as 'ionq-forte'.")
            return load_profile(self.device)
        differs = self.device is not None and load_profile(self.device) != program.profile
        if self.compile_options or differs:
            raise ValueError(
                f"The circuit is already compiled for {program.profile.name}. Leave out the device "
                "and the compiler's options, or pass it as it was before compiling."
            )
        return program.profile


def _measured(program: cirq.AbstractCircuit | cirq.Gate | cirq.Operation) -> cirq.AbstractCircuit:
    if isinstance(program, cirq.Gate):
        program = program.on(*cirq.LineQid.for_gate(program))
    circuit = cirq.Circuit(program) if isinstance(program, cirq.Operation) else program
    if not circuit.all_qubits():
        raise ValueError("The circuit is empty.")
    if circuit.all_measurement_key_names():
        return circuit
    return circuit + cirq.Circuit(cirq.measure(sorted(circuit.all_qubits()), key=ALL))
