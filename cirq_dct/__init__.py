"""Discrete cosine and sine transforms as short Cirq circuits for real hardware.

Names load on first use, because importing Cirq takes seconds. `__init__.pyi` lists them.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
