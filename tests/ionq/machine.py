"""Running a job's JSON by IonQ's gate definitions, with NumPy and nothing of cirq_dct or Cirq."""

import numpy as np

X = np.array([[0, 1], [1, 0]])
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1])

# The schema allows any field on any gate, so each gate's own fields are checked here.
NATIVE_FIELDS = {
    "gpi": {"target", "phase"},
    "gpi2": {"target", "phase"},
    "ms": {"targets", "phases", "angle"},
    "zz": {"targets", "angle"},
}
AXES = {"rx": X, "ry": Y, "rz": Z, "xx": np.kron(X, X), "yy": np.kron(Y, Y), "zz": np.kron(Z, Z)}
FIXED_ROTATIONS = {
    "x": (X, 1),
    "y": (Y, 1),
    "z": (Z, 1),
    "h": ((X + Z) / np.sqrt(2), 1),
    "v": (X, 1 / 2),
    "vi": (X, -1 / 2),
    "s": (Z, 1 / 2),
    "si": (Z, -1 / 2),
    "t": (Z, 1 / 4),
    "ti": (Z, -1 / 4),
}


class BadGateError(Exception):
    pass


def _rotation(axis, radians):
    return np.cos(radians / 2) * np.eye(len(axis)) - 1j * np.sin(radians / 2) * axis


def _axis(turns):
    if not -1 <= turns <= 1:
        raise BadGateError(f"phase {turns} is outside -1 to 1")
    return np.cos(2 * np.pi * turns) * X + np.sin(2 * np.pi * turns) * Y


def _native_matrix(gate):
    name = gate["gate"]
    if gate.keys() - {"gate"} != NATIVE_FIELDS[name]:
        raise BadGateError(f"{name} takes {sorted(NATIVE_FIELDS[name])}")
    if name == "gpi":
        return _axis(gate["phase"])
    if name == "gpi2":
        return _rotation(_axis(gate["phase"]), np.pi / 2)
    if not 0 <= gate["angle"] <= 0.25:
        raise BadGateError(f"angle {gate['angle']} is outside 0 to 0.25")
    axis = AXES["zz"] if name == "zz" else np.kron(*map(_axis, gate["phases"]))
    return _rotation(axis, 2 * np.pi * gate["angle"])


def _abstract_matrix(gate):
    if gate["gate"] in AXES:
        return _rotation(AXES[gate["gate"]], gate["rotation"])
    axis, half_turns = FIXED_ROTATIONS[gate["gate"]]
    return _rotation(axis, np.pi * half_turns)


def probabilities(program):
    """The probability of each state, in whose number qubit 0 is the lowest bit."""
    width = program["qubits"]
    state = np.zeros((2,) * width, dtype=complex)
    state[(0,) * width] = 1
    for gate in program["circuit"]:
        matrix = (_native_matrix if program["gateset"] == "native" else _abstract_matrix)(gate)
        targets = gate.get("targets") or [gate["target"]]
        if not set(targets) <= set(range(width)) or len(matrix) != 2 ** len(set(targets)):
            raise BadGateError(f"{gate['gate']} cannot act on {targets}")
        front = np.moveaxis(state, targets, range(len(targets)))
        front = (matrix @ front.reshape(len(matrix), -1)).reshape(state.shape)
        state = np.moveaxis(front, range(len(targets)), targets)
    return np.abs(state.transpose().ravel()) ** 2
