"""What to compute: `Transform`, its Cirq gates, and the circuits behind them."""

from cirq_dct.transforms.blueprint import OMEGA, Blueprint
from cirq_dct.transforms.gates import TransformGate, dct, dht, dst, json_resolver
from cirq_dct.transforms.kinds import KINDS, nearest_sizes, parse_kind
from cirq_dct.transforms.proofs.verification import Check, verify
from cirq_dct.transforms.signs import SignedCoefficients
from cirq_dct.transforms.transform import Transform

__all__ = [
    "KINDS",
    "OMEGA",
    "Blueprint",
    "Check",
    "SignedCoefficients",
    "Transform",
    "TransformGate",
    "dct",
    "dht",
    "dst",
    "json_resolver",
    "nearest_sizes",
    "parse_kind",
    "verify",
]
