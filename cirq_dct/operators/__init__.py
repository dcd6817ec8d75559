"""Gates made of transforms: a transform, something diagonal, and the inverse."""

from cirq_dct.operators.gates import json_resolver, spectral_evolution, spectral_filter

__all__ = ["json_resolver", "spectral_evolution", "spectral_filter"]
