"""Discrete cosine and sine transforms as short Cirq circuits for real hardware."""
