"""The pieces of an assembly. They name their qubits by labels, which may be anything hashable."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

import cirq

from cirq_dct.transforms.blueprint import Blueprint

Label = Hashable
Labels = tuple[Label, ...]


class Part(NamedTuple):
    """A blueprint. A label only among its outputs is new; one only among its inputs ends clean.

    Attributes:
        others: For a chain, which may prefer another layout. Given the inputs' indices in their
            order along it, it yields blueprints that do the same, each with its further gates.
    """

    blueprint: Blueprint
    inputs: Labels
    outputs: Labels
    others: Callable[[tuple[int, ...]], Iterable[tuple[Blueprint, float]]] | None = None


class LooseGate(NamedTuple):
    gate: cirq.Gate
    labels: Labels


class LineUp(NamedTuple):
    """On a chain, put these labels side by side in this order.

    No label of `exclusive[0]` is ever |1⟩ together with one of `exclusive[1]`. Such a pair swaps in
    two gates, not three, because a CZ on it does nothing.
    """

    labels: Labels
    exclusive: tuple[Labels, Labels]


Piece = Part | LooseGate | LineUp


def undone(piece: Piece) -> Piece:
    if isinstance(piece, Part):
        return Part(piece.blueprint.inverse(), piece.outputs, piece.inputs)
    return piece._replace(gate=cirq.inverse(piece.gate)) if isinstance(piece, LooseGate) else piece
