import sys

from cirq_dct.cli import main

if __name__ == "__main__":
    sys.exit(main())
