"""Users' signals: reading them from files and arrays, and loading them into qubits."""

from typing import TYPE_CHECKING, Any

from cirq_dct.signals.arrays import as_signal, normalized
from cirq_dct.signals.reading.files import read_block, read_image, read_signal
from cirq_dct.signals.sizing import fit_length, image_blocks

if TYPE_CHECKING:
    from cirq_dct.signals.loading.preparation import loading_circuit

__all__ = [
    "as_signal",
    "fit_length",
    "image_blocks",
    "loading_circuit",
    "normalized",
    "read_block",
    "read_image",
    "read_signal",
]


def __getattr__(name: str) -> Any:
    # Importing Cirq takes seconds, and a faulty file should be refused at once.
    if name == "loading_circuit":
        from cirq_dct.signals.loading.preparation import loading_circuit

        return loading_circuit
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
