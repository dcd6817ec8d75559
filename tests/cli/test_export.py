import pytest
import qiskit.qasm3
from qiskit.quantum_info import Operator

from references.operators import controlled_matrix, gate_matrix
from tests.compiler.export.examples import assert_acts_as


def test_the_exported_file_holds_the_controlled_matrix(cli, tmp_path):
    line = "export DCT-IV --points 4 --controls 1"
    assert cli.text(f"{line} --output {tmp_path / 'gate.qasm3'}") == ""
    text = (tmp_path / "gate.qasm3").read_text()
    assert text == cli.text(line)
    unitary = Operator(qiskit.qasm3.loads(text)).reverse_qargs().data
    assert_acts_as(unitary, controlled_matrix(gate_matrix("dct4", 2)))


def test_the_counts_are_those_of_the_export(cli):
    gate = "dst1 --points 7 --controls 2 --max-ancillas 5"
    circuit = qiskit.qasm3.loads(cli.text(f"export {gate} --clifford-t --include"))
    found, (row,) = cli.json(f"resources {gate}"), cli.csv(f"resources {gate}")
    assert found["toffolis"] == int(row["toffolis"]) == circuit.count_ops()["ccx"]
    assert found["ancillas"] == circuit.num_qubits - 5 <= 5
    assert "7-point DST-I with 2 controls" in cli.table(f"resources {gate}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export dst1 --points 15 --max-ancillas 0", "needs 1 ancilla"),
        ("resources dct2 --points 4x4 --controls 1", "one axis"),
        ("resources dct2 --points 2^41", "limit"),
    ],
)
def test_refusals(cli, line, message):
    assert message in cli.refusal(line)
