"""OpenQASM 3's standard gates, defined in the program itself for readers that take no include."""

import re
from collections.abc import Iterable

INCLUDE = 'include "stdgates.inc";'
# The language's U(θ, φ, λ) is Qiskit's times exp(iθ/2). The θ's of each definition add up to zero,
# so that it means the same under both.
_DEFINITIONS = {
    "p": "gate p(theta) a { U(0, 0, theta) a; }",
    "rz": "gate rz(theta) a { gphase(-theta / 2); p(theta) a; }",
    "ry": "gate ry(theta) a { U(theta / 2, 0, 0) a; U(-theta / 2, pi, -pi) a; }",
    "rx": "gate rx(theta) a { p(pi / 2) a; ry(theta) a; p(-pi / 2) a; }",
    "x": "gate x a { p(pi) a; ry(pi) a; }",
    "h": "gate h a { p(pi) a; ry(pi / 2) a; }",
    "z": "gate z a { p(pi) a; }",
    "s": "gate s a { p(pi / 2) a; }",
    "sdg": "gate sdg a { p(-pi / 2) a; }",
    "t": "gate t a { p(pi / 4) a; }",
    "tdg": "gate tdg a { p(-pi / 4) a; }",
    "cp": "gate cp(theta) a, b { ctrl @ U(0, 0, theta) a, b; }",
    "cz": "gate cz a, b { cp(pi) a, b; }",
    "cx": "gate cx a, b { h b; cz a, b; h b; }",
    "swap": "gate swap a, b { cx a, b; cx b, a; cx a, b; }",
    "ccx": "gate ccx a, b, c { h c; ctrl(2) @ U(0, 0, pi) a, b, c; h c; }",
}


def definitions(statements: Iterable[str]) -> list[str]:
    """Return those that the statements need, each after those that it needs itself."""
    words = set(re.findall(r"[a-z]+", " ".join(statements)))
    needed: list[str] = []
    for name, definition in reversed(_DEFINITIONS.items()):
        if name in words:
            needed.insert(0, definition)
            words.update(re.findall(r"[a-z]+", definition))
    return needed
