"""From the bits that IonQ measured to outcomes, with no need of the compiler."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pydantic

from cirq_dct.ionq import names, wire
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError

_PROBABILITY_FORMATS = ("ionq.result.probabilities.json.v1", "ionq.result.probabilities.json.v2")


class SenselessResultError(IonQError):
    """IonQ answered, with something that cannot be the circuit's probabilities."""


class Decoding(pydantic.BaseModel, frozen=True):
    """How to read a job's outcomes. Qubits are numbered as in the request.

    Attributes:
        output_qubits: The qubits that hold the answer, most significant first.
        ancilla_qubits: The qubits that end in 0 unless there was an error.
        table: For each value of the output qubits, the index of its coefficient, or -1 if an
            error-free run cannot give that value.
    """

    output_qubits: tuple[pydantic.NonNegativeInt, ...]
    ancilla_qubits: tuple[pydantic.NonNegativeInt, ...]
    table: tuple[int, ...] = pydantic.Field(repr=False)

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.table) != 2 ** len(self.output_qubits):
            raise ValueError("the decoding table does not fit the output qubits")
        return self

    def frequencies(self, probabilities: Mapping[str, float]) -> np.ndarray:
        """Each outcome's probability in two rows: with every ancilla read as 0, and otherwise."""
        frequencies = np.zeros((2, len(self.table)))
        ancillas = sum(1 << qubit for qubit in self.ancilla_qubits)
        for key, probability in probabilities.items():
            state = int(key)  # Qubit 0 is the lowest bit.
            outcome = 0
            for qubit in self.output_qubits:
                outcome = outcome << 1 | state >> qubit & 1
            frequencies[int(bool(state & ancillas)), outcome] += probability
        return frequencies


def download(
    job_id: str, job: Mapping[str, Any], num_qubits: int, client: Client
) -> dict[str, float]:
    """The checked probabilities of a completed circuit, which IonQ describes as `job`."""
    answer: Mapping[str, Any]
    try:
        answer = client.probabilities(job_id)
    except IonQError as error:
        # IonQ calls that endpoint's format legacy, and also serves results as artifacts.
        artifact = artifact_id(job, *_PROBABILITY_FORMATS)
        if error.http_status not in (404, 410) or artifact is None:
            raise
        answer = by_decimal_state(client.artifact(job_id, artifact))
    return checked_probabilities(answer, num_qubits)


def artifact_id(job: Mapping[str, Any], *formats: str) -> str | None:
    """The id of the job's result in the first of these formats that it has."""
    results = job.get("results")
    offered = list(results) if isinstance(results, Mapping) else []
    keys = filter(None, (names.spelling_among(name, offered) for name in formats))
    return next((str(found) for key in keys if (found := wire.field(results, key, "id"))), None)


def checked_probabilities(answer: Mapping[str, Any], num_qubits: int) -> dict[str, float]:
    """IonQ's probabilities by decimal state, unchanged, if that is what `answer` holds."""
    for key, value in answer.items():
        if not (key.isdecimal() and int(key) < 2**num_qubits):
            raise SenselessResultError(
                f"IonQ's result has an outcome that {num_qubits} qubits cannot give."
            )
        if not (isinstance(value, int | float) and 0 <= value <= 1 + 1e-3):
            raise SenselessResultError(f"IonQ's result has no valid probability for outcome {key}.")
    if math.fsum(answer.values()) == 0:
        raise SenselessResultError("IonQ's result is empty.")
    return {key: float(value) for key, value in answer.items()}


def by_decimal_state(artifact: Mapping[str, Any]) -> Mapping[str, Any]:
    """A probabilities artifact of either version, in the form of version 1."""
    match artifact:
        case {"probabilities": {"registers": {"output_all": dict() as register}}} if all(
            bits and set(bits) <= {"0", "1"} for bits in register
        ):
            # Version 2 writes bit strings with qubit 0 first.
            return {str(int(bits[::-1], 2)): value for bits, value in register.items()}
    return artifact
