"""The diagrams and examples of docs/derivations.md.

`python -m tools.derivations` fails if the page is stale, and `--update` rewrites it. Each circuit
is written by the package's own function, and is cut into stages by watching that function's calls.
"""

import argparse
import itertools
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from types import FrameType
from typing import Any, Literal

import attrs
import cirq
import numpy as np

from cirq_dct.transforms.blocks import arithmetic, extension, folds, fourier, signs, symmetry
from cirq_dct.transforms.constructions import lean
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

PAGE = Path(__file__).parent.parent / "docs" / "derivations.md"
LINE_WIDTH = 100
_DIVIDER = "┊"
_BLOCK = re.compile(r"(<!-- (diagram|example): ([^\n]*?) -->\n).*?(<!-- end -->)", re.DOTALL)


@attrs.frozen
class Stage:
    """A stretch of a circuit.

    Attributes:
        until: The function at whose call or return, as `event` says, it ends. The last has none.
        box: What to draw in place of gates that another diagram shows.
    """

    title: str
    until: Callable[..., Any] | None = None
    event: Literal["call", "return"] = "return"
    box: str = ""


@attrs.frozen
class Cut:
    """The end of a stage: the gates and the global phase so far, and where the register is."""

    length: int
    global_phase: float
    register: Sequence[int]


@attrs.frozen
class Trace:
    operations: Sequence[cirq.Operation]
    cuts: Sequence[Cut]

    @property
    def qubits(self) -> list[cirq.Qid]:
        data = map(cirq.LineQubit, self.cuts[0].register)
        return sorted({*data, *(qubit for op in self.operations for qubit in op.qubits)})

    def stages(self) -> list[Sequence[cirq.Operation]]:
        ends = [0, *(cut.length for cut in self.cuts)]
        return [self.operations[start:stop] for start, stop in itertools.pairwise(ends)]

    def states(self, start: np.ndarray) -> list[np.ndarray]:
        """Return the state after each stage. The register is the index's low bits."""
        initial = np.zeros(2 ** len(self.qubits), complex)
        initial[: len(start)] = start
        return [self._state(initial, cut) for cut in self.cuts]

    def _state(self, initial: np.ndarray, cut: Cut) -> np.ndarray:
        count = len(self.qubits)
        tensor = initial.reshape([2] * count)
        arguments = cirq.ApplyUnitaryArgs(tensor.copy(), np.empty_like(tensor), range(count))
        state = cirq.apply_unitaries(self.operations[: cut.length], self.qubits[::-1], arguments)
        assert state is not None
        bits = [*cut.register, *(bit for bit in range(count) if bit not in cut.register)]
        ordered = np.transpose(state, [count - 1 - bit for bit in reversed(bits)])
        return np.exp(1j * np.pi * cut.global_phase) * ordered.ravel()


@attrs.frozen
class Derivation:
    """A circuit of the page.

    Attributes:
        axis: The size that the page shows. Its kind sets the width of the register.
        write: Writes the circuit, and returns the output register if that has moved.
        wires: The input wires' names, lowest bit first.
        output: The letter of the output index, if the diagram should name its bits.
        signal: The amplitudes that the example starts from.
        kets: Instead, several starting states, each as its amplitudes by basis state.
    """

    axis: Axis
    write: Callable[[Tape, Axis], Sequence[int] | None]
    stages: Sequence[Stage]
    wires: str
    recipe: Recipe = attrs.Factory(Recipe)
    output: str = "k"
    signal: Sequence[int] = ()
    kets: Sequence[dict[int, int]] = ()

    def trace(self) -> Trace:
        tape = self.axis.tape(self.recipe)
        cuts: list[Cut] = []

        def cut(returned: object) -> None:
            register = cuts[-1].register if cuts else tape.inputs
            # A fold returns its core, which is only a part of the register.
            if isinstance(returned, list) and len(returned) >= self.axis.width:
                register = returned
            cuts.append(Cut(len(tape.operations), tape.global_phase, tuple(register)))

        def watch(frame: FrameType, event: str, returned: object) -> None:
            stage = self.stages[len(cuts)]
            if stage.until and (frame.f_code, event) == (stage.until.__code__, stage.event):
                cut(returned)

        profiler = sys.getprofile()
        sys.setprofile(watch)
        try:
            outputs = self.write(tape, self.axis)
        finally:
            sys.setprofile(profiler)
        if (stage := self.stages[len(cuts)]).until:
            raise ValueError(f"The circuit never reached the end of the stage {stage.title!r}.")
        cut(outputs)
        return Trace(tape.operations, cuts)


def _after(function: Callable[..., Any], box: str = "") -> Stage:
    return Stage(function.__name__, function, box=box)


def _dft(tape: Tape, axis: Axis) -> list[int]:
    return fourier.fourier(tape, tape.inputs, +1)


def _fold(tape: Tape, axis: Axis) -> None:
    folds.fold(tape, *folds.make_room(tape, tape.inputs))


def _core(tape: Tape, axis: Axis) -> None:
    symmetry.phase_core(tape, tape.inputs, *symmetry.SYMMETRY_PHASES[axis.kind])


def _symmetry(tape: Tape, axis: Axis) -> list[int]:
    return symmetry.phase_by_symmetry(tape, tape.inputs, axis.kind)


def _extension(tape: Tape, axis: Axis) -> list[int]:
    return extension.extend_by_folds(tape, tape.inputs, "dct1 whole")


_LEAN = lean.Lean().write
_SIGNAL = (1, 2, 3, 4, 5, 6, 7, 8)

DERIVATIONS = {
    "fourier": Derivation(Axis("dht", 3), _dft, [Stage("fourier")], "x0 x1 x2"),
    "parity network": Derivation(
        Axis("dht", 3),
        _dft,
        [
            Stage("phases", fourier.parity_sweep, "call"),
            _after(fourier.parity_sweep),
            _after(fourier.ladder),
            Stage("phases"),
        ],
        "x0 x1 x2",
        Recipe(parities=True),
    ),
    "fold": Derivation(
        Axis("dht", 3),
        _fold,
        [_after(folds.read_sign), _after(folds.raise_flag), Stage("pass_sign_on")],
        "f k r a",
        Recipe(ancillas=1),
        output="",
        kets=[{0: 1}, {4: 1}, {2: 1, 6: -1}, {1: 1, 7: 1}, {1: 1, 7: -1}],
    ),
    "symmetry": Derivation(
        Axis("dct2", 4),
        _symmetry,
        [_after(folds.fold, "W"), _after(symmetry.phase_core), Stage("undo", box="W†")],
        "x0 x1 x2 x3 a1 a2",
        Recipe(ancillas=2),
        output="",
    ),
    "core": Derivation(
        Axis("dht", 3),
        _core,
        [_after(arithmetic.negate_if), _after(arithmetic.turn_if_zero), Stage("negate_if")],
        "l0 l1 t",
        output="",
        kets=[{0: 1}, {4: 1}, {1: 1, 7: 1}, {1: 1, 7: -1}],
    ),
    "dct2": Derivation(
        Axis("dct2", 3),
        _LEAN,
        [
            _after(lean.reorder_samples),
            _after(lean.shifted_fourier),
            Stage("phase_by_symmetry", box="P"),
        ],
        "j0 j1 j2",
        signal=_SIGNAL,
    ),
    "dht": Derivation(
        Axis("dht", 2),
        _LEAN,
        [_after(fourier.fourier), Stage("phase_by_symmetry")],
        "j0 j1",
        signal=_SIGNAL[:4],
    ),
    "extension": Derivation(
        Axis("dct1", 3),
        _extension,
        [
            _after(folds.fold_aside),
            _after(extension.extend_core),
            Stage("signs", Tape.undo, "call"),
            Stage("undo", box="W†"),
        ],
        "x0 x1 x2 b a1 a2",
        Recipe(ancillas=2),
        output="",
    ),
    "dct1": Derivation(
        Axis("dct1", 2),
        _LEAN,
        [
            _after(extension.extend_by_folds, "T"),
            _after(fourier.fourier),
            Stage("extend_by_folds, inverse", box="T†"),
        ],
        "x0 x1 b",
        signal=_SIGNAL[:5],
    ),
    "dst1": Derivation(
        Axis("dst1", 2),
        _LEAN,
        [
            Stage("set b", extension.extend_by_folds, "call"),
            _after(extension.extend_by_folds, "T"),
            _after(fourier.fourier),
            Stage("extend_by_folds, inverse", extension.extend_by_folds, box="T†"),
            Stage("clear b"),
        ],
        "x0 x1 b",
        signal=(0, 1, 2, 3),
    ),
    "dct4": Derivation(
        Axis("dct4", 3),
        _LEAN,
        [
            _after(signs.bits_to_signs),
            _after(signs.change_reference),
            _after(signs.turn_and_couple),
            _after(signs.turn_reference),
            Stage("bits_to_signs, inverse"),
        ],
        "j0 j1 j2",
        signal=_SIGNAL,
    ),
    "dct4 by parities": Derivation(
        Axis("dct4", 3),
        _LEAN,
        [
            _after(signs.bits_to_signs),
            _after(signs.turn_reference),
            _after(fourier.parity_sweep),
            Stage("ladder", signs.bits_to_signs, "call"),
            Stage("bits_to_signs, inverse"),
        ],
        "j0 j1 j2",
        Recipe(parities=True),
    ),
    "dst2": Derivation(
        Axis("dst2", 2),
        _LEAN,
        [Stage("alternate", lean.dct2, "call"), _after(lean.dct2, "DCT-II"), Stage("reverse")],
        "j0 j1",
        signal=_SIGNAL[:4],
    ),
}


class _Label(cirq.Gate):
    """Draws one text on several wires."""

    def __init__(self, text: str, count: int) -> None:
        self._text, self._count = text, count

    def _num_qubits_(self) -> int:
        return self._count

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> cirq.CircuitDiagramInfo:
        return cirq.CircuitDiagramInfo([self._text] * self._count, connected=self._text != _DIVIDER)


def _drawing(derivation: Derivation, trace: Trace) -> list[str]:
    """Return Cirq's diagram as lines of one length, with a divider before each stage."""
    circuit = cirq.Circuit()
    for stage, operations in zip(derivation.stages, trace.stages(), strict=True):
        if stage.box:
            touched = sorted({qubit for op in operations for qubit in op.qubits})
            operations = [_Label(f"[{stage.box}]", len(touched)).on(*touched)]
        circuit += cirq.Circuit(_Label(_DIVIDER, len(trace.qubits)).on(*trace.qubits), operations)
    names = dict(zip(trace.qubits, derivation.wires.split(), strict=True))
    drawer = circuit.to_text_diagram_drawer(
        qubit_order=trace.qubits[::-1],
        qubit_namer=lambda qubit: f"{names[qubit]}: ",
        precision=4,
        draw_moment_groups=False,
    )
    lines = drawer.render(horizontal_spacing=1).splitlines()
    return [line.ljust(max(map(len, lines))) for line in lines]


def diagram(derivation: Derivation) -> str:
    """Return the circuit with each stage under its title, broken between stages to fit."""
    trace = derivation.trace()
    lines = _drawing(derivation, trace)
    edges = [column for column, mark in enumerate(lines[0]) if mark == _DIVIDER]
    margin = [" " * edges[0], *(line[: edges[0]] for line in lines)]
    rows = [margin]
    spans = itertools.pairwise([*edges, len(lines[0])])
    for index, (start, stop) in enumerate(spans):
        title = f"{index + 1} {derivation.stages[index].title} "
        width = max(len(title), stop - start)
        panel = [title.ljust(width)]
        panel += [line[start:stop].ljust(width, "─" if _DIVIDER in line else " ") for line in lines]
        if index and len(rows[-1][0]) + width > LINE_WIDTH:
            rows.append(margin)
        rows[-1] = [left + right for left, right in zip(rows[-1], panel, strict=True)]
    for place, bit in enumerate(trace.cuts[-1].register if derivation.output else ()):
        rows[-1][-1 - 2 * bit] += f" {derivation.output}{place}"
    text = "\n\n".join("\n".join(line.rstrip() for line in row) for row in rows)
    return f"```text\n{text}\n```"


def _number(value: complex) -> str:
    real, imaginary = (round(float(part), 2) + 0.0 for part in (value.real, value.imag))
    if real and imaginary:
        return f"{real:g}{imaginary:+g}i".replace("-", "−")
    return (f"{imaginary:g}i" if imaginary else f"{real:g}").replace("-", "−")


def _kets(state: np.ndarray) -> str:
    terms = []
    for index in np.flatnonzero(np.abs(state) > 1e-9):
        factor = re.sub(r"^(−?)1(i?)$", r"\1\2", _number(state[index]))
        factor = f"({factor})" if re.search(r"\d[+−]", factor) else factor
        terms.append(f"{factor}\\|{index:0{len(state).bit_length() - 1}b}⟩")
    return " + ".join(terms).replace("+ −", "− ")


def example(derivation: Derivation) -> str:
    """Return a table with a column for the state after each stage."""
    trace = derivation.trace()
    header = ["start", *(f"after {index + 1}" for index in range(len(trace.cuts)))]
    size = 2 ** len(trace.qubits)
    if derivation.kets:
        starts = [np.array([ket.get(x, 0) for x in range(size)]) for ket in derivation.kets]
        rows = [[_kets(state) for state in (start, *trace.states(start))] for start in starts]
    else:
        start = np.pad(derivation.signal, (0, size - len(derivation.signal)))
        columns = [start, *trace.states(start)]
        header.insert(0, "state")
        rows = [[str(x), *(_number(column[x]) for column in columns)] for x in range(size)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def refreshed(page: str) -> str:
    """Return the page with each marked block generated again."""

    def generate(block: re.Match[str]) -> str:
        opening, form, name, closing = block.groups()
        render = diagram if form == "diagram" else example
        return f"{opening}{render(DERIVATIONS[name])}\n\n{closing}"

    return _BLOCK.sub(generate, page)


def main(arguments: Sequence[str] | None = None, page: Path = PAGE) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.derivations", description=__doc__)
    parser.add_argument("--update", action="store_true", help="rewrite the generated blocks")
    update = parser.parse_args(arguments).update
    old = page.read_text(encoding="utf-8")
    new = refreshed(old)
    if update:
        page.write_text(new, encoding="utf-8")
    elif new != old:
        print(f"{page.name} is stale. Run {parser.prog} --update.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
