"""From a kind, a size and a recipe to a circuit."""

import itertools
from collections.abc import Sequence

import attrs
import cirq

from cirq_dct.transforms import fitted, lean, measured, paper, type1
from cirq_dct.transforms.blueprint import OMEGA, Blueprint, omega_exponent
from cirq_dct.transforms.decoding import Decoder
from cirq_dct.transforms.kinds import first_point, points_of, register_size
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

INVERSE_KINDS = {"dct2": "dct3", "dct3": "dct2", "dst2": "dst3", "dst3": "dst2"}
_BUILT_FROM = {"dct3": "dct2", "dst2": "dct2", "dst3": "dct2", "dst4": "dct4"}


def root_kind(kind: str) -> str:
    """Return the kind whose circuit gives this one's, by inversion and one-qubit gates."""
    return _BUILT_FROM.get(kind, kind)


def applies(recipe: Recipe, kind: str, order: int) -> bool:
    """Whether the recipe can build this transform."""
    if recipe.construction == "fitted":
        return fitted.lookup(root_kind(kind), register_size(kind, order), recipe) is not None
    return recipe.construction != "mirrored" or kind in measured.MIRRORED_KINDS


def build(
    kind: str,
    order: int,
    recipe: Recipe,
    *,
    symbol_order: int | None = None,
    measured_only: bool = False,
    whole: bool = False,
) -> Blueprint:
    """Return the circuit for N = 2**order.

    Args:
        symbol_order: Keep ω as `OMEGA`, which stands for its value at N = 2**symbol_order.
        measured_only: Only the probabilities need be right.
        whole: A type I circuit must also act on the other states as `TransformGate` does.
    """
    omega = omega_exponent(order) if symbol_order is None else OMEGA * 2 ** (symbol_order - order)
    tape = Tape(order, register_size(kind, order), recipe, omega)
    if recipe.construction == "mirrored":
        return measured.mirrored(tape, kind, tape.inputs)
    if measured_only and recipe.construction == "fitted":
        entry = measured.fitted_entry(kind, len(tape.inputs), recipe)
        coherent = fitted.lookup(root_kind(kind), len(tape.inputs), recipe)
        if entry and not (coherent and coherent.cost < entry.cost):
            return measured.from_table(tape, kind, entry)
    if kind[-1] == "3":
        blueprint = tape.finish(_write(tape, INVERSE_KINDS[kind], whole)).inverse()
    else:
        blueprint = tape.finish(_write(tape, kind, whole))
    if not measured_only:
        return blueprint
    direct = Decoder.direct(len(blueprint.output_qubits), points_of(kind, order), first_point(kind))
    return measured.without_classical_tail(blueprint, direct)


def _write(tape: Tape, kind: str, whole: bool) -> list[int]:
    bits, construction = tape.inputs, tape.recipe.construction
    if construction == "paper" and kind[-1] in "24":
        return _paper_block(tape, kind, bits)
    if kind in ("dst2", "dst4"):
        # A sine transform is the cosine transform of the alternated signal, reversed.
        tape.add(cirq.Z, bits[0])
        outputs = _write(tape, root_kind(kind), whole)
        tape.add_each(cirq.X, outputs)
        return outputs
    entry = fitted.lookup(kind, len(bits), tape.recipe) if construction == "fitted" else None
    if entry and not (whole and kind[-1] == "1"):
        tape.relabel(dict(zip(bits, entry.inputs, strict=True)))
        return entry.write(tape, entry.inputs)
    if kind == "dct1":
        return type1.dct1(tape, bits, whole=whole)
    if kind == "dst1":
        if tape.order == 1:  # One point: the identity.
            return bits
        return type1.whole_dst1(tape, bits) if whole else type1.dst1(tape, bits)
    return {"dct2": lean.dct2, "dct4": lean.dct4, "dht": lean.dht}[kind](tape, bits)


def _paper_block(tape: Tape, kind: str, x: Sequence[int]) -> list[int]:
    *x, b = tape.arrange([*x, None])
    sine = kind.startswith("dst")
    tape.add_each(cirq.X, [b] * sine)
    x, b = (paper.type2 if kind[-1] == "2" else paper.type4)(tape, x, b)
    tape.add_each(cirq.X, [b] * sine)
    tape.global_phase += {"dst2": 1.0, "dst4": 0.5}.get(kind, 0.0)
    return x


def side_by_side(first: Blueprint, second: Blueprint, *, share_ancillas: bool) -> Blueprint:
    """Return the separable transform: `first` on the high bits, `second` on the low ones."""
    new = map(cirq.LineQubit, itertools.count(first.qubits[-1].x + 1))
    freed = [qubit for qubit in first.qubits if qubit not in first.output_qubits]
    spare = itertools.chain(freed if share_ancillas else [], new)
    second = second.moved(
        {qubit: next(new if qubit in second.input_qubits else spare) for qubit in second.qubits}
    )
    return attrs.evolve(
        first,
        operations=first.operations + second.operations,
        input_qubits=first.input_qubits + second.input_qubits,
        output_qubits=first.output_qubits + second.output_qubits,
        omega=min(first.omega, second.omega),
        global_phase=first.global_phase + second.global_phase,
        decoders=first.decoders + second.decoders,
    )
