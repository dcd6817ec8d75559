"""The command line: arguments in, text out.

Importing Cirq takes seconds, so these modules reach the rest of the package only from inside their
functions. That lets --help, --version and a usage error answer at once.
"""

from cirq_dct.cli.app import main

__all__ = ["main"]
