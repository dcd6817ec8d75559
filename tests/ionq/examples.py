"""Signals with no symmetry, and SciPy's spectra of them."""

import functools

import numpy as np
import scipy.fft

from cirq_dct import ionq
from cirq_dct.transforms import Transform

SIGNAL = np.array([0.9, -0.3, 1.7, 0.4])


def lopsided(shape, seed=0):
    return np.random.default_rng(seed).normal(0.3, 1, shape)


def scipy_spectrum(kind, signal):
    if kind == "dht":
        parts = [scipy.fft.fft(part) for part in (np.real(signal), np.imag(signal))]
        real, imaginary = (part.real - part.imag for part in parts)
        coefficients = real + 1j * imaginary
    else:
        function = {"dct": scipy.fft.dctn, "dst": scipy.fft.dstn}[kind[:3]]
        coefficients = function(signal, type=int(kind[3]), norm="ortho")
    power = np.abs(coefficients).ravel() ** 2
    return power / power.sum()


SPECTRUM = scipy_spectrum("dct2", SIGNAL)


@functools.cache
def small_request(device="ionq-forte", **options):
    return ionq.prepare(Transform("dct2", 4), SIGNAL, device, **options)


def impatient():
    """A client that gives up within two seconds."""
    return ionq.Client(time_limit=2)
