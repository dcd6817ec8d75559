"""The choices that tell one circuit for a transform from another."""

from typing import Literal

import attrs

Construction = Literal["paper", "lean", "fitted", "mirrored"]
Wiring = Literal["any", "chain", "star"]


@attrs.frozen
class Recipe:
    """How to build a circuit.

    Attributes:
        construction: "paper", "lean", "fitted" (whole from the table, or else lean), or
            "mirrored" (measured only: the Fourier transform of the signal and its mirror image).
        ancillas: The most flag ancillas that a lean circuit may take.
        core: It takes no more once the register is folded down to this many qubits.
        wiring: The couplings to build for. A chain's qubits are numbered along it.
        parities: Whether the Fourier transform is a network of CNOTs, one for each pair, instead
            of controlled phases.
        windows: Whether fitted parts may stand in for derived ones.
        tunable: Whether fitted parts may use partial entanglers.
    """

    construction: Construction = "lean"
    ancillas: int = 0
    core: int = 2
    wiring: Wiring = "any"
    parities: bool = False
    windows: bool = False
    tunable: bool = True

    def folds(self, width: int) -> int:
        """Return the number of flag ancillas taken for a register of this many qubits."""
        return max(0, min(self.ancillas, width - self.core))
