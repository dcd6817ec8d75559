"""Signals with no symmetry, and SciPy's spectra of them."""

import functools

import numpy as np

from cirq_dct import ionq
from cirq_dct.transforms import Transform
from tests.reference import expected_coefficients

SIGNAL = np.array([0.9, -0.3, 1.7, 0.4])


def lopsided(shape, seed=0):
    return np.random.default_rng(seed).normal(0.3, 1, shape)


def scipy_spectrum(kind, signal):
    power = np.abs(expected_coefficients(Transform(kind, signal.shape), signal)) ** 2
    return power / power.sum()


SPECTRUM = scipy_spectrum("dct2", SIGNAL)


@functools.cache
def small_request(device="ionq-forte", **options):
    return ionq.prepare(Transform("dct2", 4), SIGNAL, device, **options)


def impatient():
    """A client that gives up within two seconds."""
    return ionq.Client(time_limit=2)
