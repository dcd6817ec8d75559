"""A circuit's text diagram, folded to fit a terminal or a notebook."""

import cirq

MAX_OPERATIONS = 3000


def circuit_text(circuit: cirq.AbstractCircuit, width: int = 100) -> str:
    """Cirq's diagram in panels of at most `width` columns, each gate as early as it can be.

    A moment that is wider than that gets a panel to itself.
    """
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"Expected a cirq.Circuit, such as compiled.circuit, not a {type(circuit).__name__}."
        )
    operations = list(circuit.all_operations())
    if len(operations) > MAX_OPERATIONS:
        raise ValueError(
            f"The circuit has {len(operations)} gates, and a diagram takes {MAX_OPERATIONS}. "
            "Export it, or plot its schedule."
        )
    qubits = sorted(circuit.all_qubits())

    def drawn(moments: list[cirq.Moment]) -> str:
        return cirq.Circuit(moments).to_text_diagram(qubit_order=qubits)

    panels: list[list[cirq.Moment]] = [[]]
    for moment in cirq.Circuit(operations):
        if panels[-1] and max(map(len, drawn([*panels[-1], moment]).splitlines())) > width:
            panels.append([])
        panels[-1].append(moment)
    return "\n\n\n".join(map(drawn, panels))
