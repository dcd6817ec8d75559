"""IonQ as a `cirq.Sampler`."""

import functools
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import cirq
import numpy as np

from cirq_dct.compiler import Compiled, Options
from cirq_dct.compiler.readout import Readout
from cirq_dct.compiler.sampling import compiled_sweep
from cirq_dct.devices import DeviceLike, load_profile
from cirq_dct.ionq.batches.batch import Batch
from cirq_dct.ionq.batches.circuit_result import CircuitResult
from cirq_dct.ionq.batches.request import Item, check_count, packed
from cirq_dct.ionq.batches.results import BatchResult
from cirq_dct.ionq.batches.sending import send_batch
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.consent import Confirm, Consent
from cirq_dct.ionq.describing import total_notes
from cirq_dct.ionq.errors import JobFailedError
from cirq_dct.ionq.folder import RecordFolder
from cirq_dct.ionq.items import circuit_item
from cirq_dct.ionq.names import SIMULATOR
from cirq_dct.ionq.settings import LARGEST_SEED, MAX_SHOTS, Settings, whole_number
from cirq_dct.ionq.tracking import deadline_after

_Program = cirq.AbstractCircuit | Compiled


class Sampler(cirq.Sampler):
    """Compiles circuits for a device, runs them at IonQ, and gives `cirq.Result`s.

    A sweep or a batch of circuits goes as one recorded job. IonQ returns probabilities and no
    single shots, so the shots are made here: drawn at random from the ideal simulator's, and
    otherwise with the measured counts, in a random order.

    Args:
        device: The profile to compile for, such as "ionq-forte".
        seed: For the shots that are made here, and for the first job's noise model. Each later job
            takes the next number.
        timeout: Seconds to wait for a job. By default, as long as it takes.
        **compile_options: For `compile_for`. All other arguments are as in `prepare` and `submit`.

    Attributes:
        last_job: The latest job, also after an error. Its `result` has the probabilities
            themselves, and keeps the others if a circuit has failed.
    """

    def __init__(
        self,
        device: DeviceLike,
        backend: str = SIMULATOR,
        *,
        noise_model: str | None = None,
        seed: int | None = None,
        debias: bool = False,
        gates: Literal["native", "abstract"] = "native",
        confirm: Confirm = False,
        max_cost: float | None = None,
        again: bool = False,
        timeout: float | None = None,
        client: Client | None = None,
        directory: str | os.PathLike[str] | None = None,
        **compile_options: Any,
    ) -> None:
        self._profile = load_profile(device)
        self._seed = None if seed is None else whole_number("The seed", seed, 0, LARGEST_SEED)
        self._rng = np.random.default_rng(self._seed)
        self._has_noise_model = noise_model is not None
        self._settings = functools.partial(
            Settings.checked, backend=backend, noise_model=noise_model, debias=debias, gates=gates
        )
        self._compiling: dict[str, Any] = {"refocus": False} | compile_options
        self._consent = Consent(confirm, max_cost, None)
        self._again, self._timeout = again, timeout
        self._client, self._directory = client, directory
        self.last_job: Batch | None = None
        # Wrong arguments are refused now, and not at the first job.
        self._settings(shots=MAX_SHOTS, seed=None).check_device(self._profile)
        Options(**self._compiling)
        deadline_after(timeout)

    def run_sweep(
        self, program: _Program, params: cirq.Sweepable, repetitions: int = 1
    ) -> Sequence[cirq.Result]:
        """Run a circuit, or the result of `compile_for`, at each point of a sweep."""
        return self.run_batch([program], [params], repetitions)[0]

    def run_batch(
        self,
        programs: Sequence[_Program],
        params_list: Sequence[cirq.Sweepable] | None = None,
        repetitions: int | Sequence[int] = 1,
    ) -> Sequence[Sequence[cirq.Result]]:
        """Run several circuits, in one job for each number of repetitions."""
        if not isinstance(repetitions, Iterable):  # Cirq takes NumPy's integers for lists.
            repetitions = [repetitions] * len(programs)
        sweeps, counts = self._normalize_batch_args(programs, params_list, repetitions)  # type: ignore[arg-type]
        counts = [whole_number("repetitions", count, 0, MAX_SHOTS) for count in counts]
        client = self._client or Client()
        client.require_key()
        points = [
            compiled_sweep(program, self._profile, sweep, self._compiling)
            for program, sweep in zip(programs, sweeps, strict=True)
        ]
        seed = self._seed if self._has_noise_model else None
        settings = {count: self._settings(shots=count, seed=seed) for count in counts if count}
        items = [
            circuit_item(compiled, resolver, None, settings[count])
            for sweep, count in zip(points, counts, strict=True)
            for resolver, compiled in sweep
            if count
        ]
        measured = iter(self._measured(items, client) if items else ())

        def records(compiled: Compiled, count: int) -> Any:
            if count:
                return next(measured).to_cirq_result(self._rng).records
            return Readout.of(compiled).records(np.zeros((0, len(compiled.qubits))), self._rng)

        return [
            [cirq.ResultDict(params=at, records=records(compiled, count)) for at, compiled in sweep]
            for sweep, count in zip(points, counts, strict=True)
        ]

    async def run_batch_async(
        self,
        programs: Sequence[_Program],
        params_list: Sequence[cirq.Sweepable] | None = None,
        repetitions: int | Sequence[int] = 1,
    ) -> Sequence[Sequence[cirq.Result]]:
        """As `run_batch`. Cirq's own would send a job for each circuit."""
        return self.run_batch(programs, params_list, repetitions)

    def _measured(self, items: Sequence[Item], client: Client) -> list[CircuitResult]:
        check_count(len(items))
        request = packed(items, [len(items)], post_select=False)
        folder = RecordFolder.at(self._directory)
        folder.check_writable()
        self.last_job = job = send_batch(request, self._consent, self._again, client, folder)
        if self._seed is not None:
            self._seed = self._seed % LARGEST_SEED + 1
        try:
            results = job.result(self._timeout)
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"Nothing was cancelled. {job.how_to_resume()}")
            raise
        assert isinstance(results, BatchResult)
        if results.failures:
            raise JobFailedError(
                f"{results._shortfall()} The others are in `last_job.result()`. "
                f"{job.how_to_resume()}"
            )
        measured = [result for result in results if isinstance(result, CircuitResult)]
        # A cirq.Result has no place for notes, and its shots would hide a sum that is not 1.
        for note in total_notes([result.record.probabilities for result in measured])[:1]:
            warnings.warn(note, stacklevel=4)
        return measured
