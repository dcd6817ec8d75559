"""What the compiler allows, and the choices that tell one circuit for a transform from another."""

import sys
from collections.abc import Iterable
from typing import Literal, NamedTuple, Protocol

import attrs

from cirq_dct.transforms.blueprint import Blueprint

Wiring = Literal["any", "chain", "star"]
DEFAULT_CONSTRUCTION = "lean"
NO_LIMIT = sys.maxsize


@attrs.frozen
class Recipe:
    """How to build a circuit.

    Attributes:
        construction: The name of one of `constructions.CONSTRUCTIONS`.
        ancillas: The most flag ancillas that the circuit may take.
        core: It takes no more once the register is folded down to this many qubits.
        wiring: The couplings to build for. A chain's qubits are numbered along it.
        parities: Whether the Fourier transform is a network of CNOTs, one for each pair, instead
            of controlled phases.
        windows: Whether fitted parts may stand in for derived ones.
        tunable: Whether fitted parts may use partial entanglers.
    """

    construction: str = DEFAULT_CONSTRUCTION
    ancillas: int = 0
    core: int = 2
    wiring: Wiring = "any"
    parities: bool = False
    windows: bool = False
    tunable: bool = True

    def folds(self, width: int) -> int:
        """Return the number of flag ancillas taken for a register of this many qubits."""
        return max(0, min(self.ancillas, width - self.core))


@attrs.frozen(kw_only=True)
class Scope:
    """What a device and the options of a compilation allow.

    Attributes:
        wirings: The couplings that are worth building for.
        tunable: Whether the entangler takes any angle.
        ancillas: The most qubits beyond the data.
        construction: The only construction to try, if any.
        symbolic: Powers of ω must stay expressions in `OMEGA`.
        measured_only: Only the decoded probabilities need be right.
        approximate: Weak couplings will be dropped afterwards.
    """

    wirings: tuple[Wiring, ...] = ("any",)
    tunable: bool = True
    ancillas: int = NO_LIMIT
    construction: str | None = None
    symbolic: bool = False
    measured_only: bool = False
    approximate: bool = False


class Design(NamedTuple):
    """A blueprint, with the name that it has among the candidates."""

    name: str
    construction: str
    blueprint: Blueprint


class Source(Protocol):
    """Anything that the compiler can compile."""

    def _num_qubits_(self) -> int:
        """Return the size of the data register."""

    def _designs_(self, scope: Scope) -> Iterable[Design]:
        """Yield the circuits that could be the best.

        If none keeps to the scope's ancillas, yield the smallest, so that an error can name it.
        """
