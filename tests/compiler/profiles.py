"""Small devices for the compiler's tests."""

from cirq_dct import DeviceProfile

RING = [[i, (i + 1) % 6] for i in range(6)]
TREE = [[0, 1], [1, 2], [1, 3], [3, 4], [4, 5], [4, 6], [6, 7]]


def device(*, qubit=None, pair=None, **header):
    return DeviceProfile.from_dict(
        {
            "format_version": 1,
            "name": "test",
            "entangler": "cz",
            **header,
            "qubit": {"gate_error": 1e-4, "gate_time": 1e-8, **(qubit or {})},
            "pair": {"gate_error": 1e-3, "gate_time": 1e-7, **(pair or {})},
        }
    )
