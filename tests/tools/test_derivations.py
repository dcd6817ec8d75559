"""docs/derivations.md is current, and each state that it gives is the one the gates produce.

The wanted states are the page's formulas, written with NumPy and SciPy alone.
"""

import itertools
import re

import attrs
import numpy as np
import pytest
import scipy.fft

from cirq_dct import Transform, compile_for
from cirq_dct.transforms.blocks import extension, folds, fourier, signs, symmetry
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.recipe import Recipe
from tests.reference import scipy_transform
from tools import derivations
from tools.derivations import DERIVATIONS, PAGE, Stage

ROOT2 = np.sqrt(2)
SQRT_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
PHASES = {"dct2": (1, (1 + 1j) / ROOT2, (1 - 1j) / ROOT2), "dht": (1, 1, -1j)}
each_order = pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
each_sign = pytest.mark.parametrize("sign", [+1, -1])
each_symmetry = pytest.mark.parametrize("kind", PHASES)


def trace(name, n, kind=None, ancillas=None, **changes):
    shown = DERIVATIONS[name]
    recipe = shown.recipe if ancillas is None else attrs.evolve(shown.recipe, ancillas=ancillas)
    axis = Axis(kind or shown.axis.kind, n)
    return attrs.evolve(shown, axis=axis, recipe=recipe, **changes).trace()


def signal(size):
    return np.random.default_rng(size).normal(size=(size, 2)) @ [1, 1j]


def assert_stages(traced, start, *wanted):
    """A wanted state that is too short says that the ancillas are clean."""
    for number, (state, formula) in enumerate(zip(traced.states(start), wanted, strict=True), 1):
        padded = np.pad(formula, (0, len(state) - len(formula)))
        np.testing.assert_allclose(state, padded, atol=1e-11, err_msg=f"stage {number}")


def bit(value, place):
    return value >> place & 1


def neg(u):
    return u[-np.arange(len(u))]


def mixed(kind, u):
    if kind == "dht":
        return np.exp(-1j * np.pi / 4) * (u + 1j * neg(u)) / ROOT2
    return np.r_[u[0], (u + 1j * neg(u))[1:] / ROOT2]


def test_the_page_is_current():
    assert derivations.main([]) == 0


def test_a_stale_page_fails_until_it_is_updated(tmp_path, capsys):
    page = tmp_path / "page.md"
    stale = "Before.\n<!-- example: dht -->\nold\n<!-- end -->\nAfter.\n"
    page.write_text(stale, encoding="utf-8")
    assert derivations.main([], page) == 1
    assert "--update" in capsys.readouterr().err
    assert page.read_text(encoding="utf-8") == stale
    assert derivations.main(["--update"], page) == derivations.main([], page) == 0
    assert re.fullmatch(
        r"Before.*\| 1 \| 2 \| −1−1i \| −2 \|.*After.\n", page.read_text("utf-8"), re.DOTALL
    )


def test_the_page_draws_every_circuit_and_names_only_functions_that_exist():
    page = PAGE.read_text(encoding="utf-8")
    assert re.findall(r"<!-- diagram: (.*) -->", page) == list(DERIVATIONS)
    files = (PAGE.parent.parent / "cirq_dct/transforms").rglob("*.py")
    defined = {name for file in files for name in re.findall(r"def (\w+)", file.read_text("utf-8"))}
    assert set(re.findall(r"`([a-z]\w+)`", page)) - defined <= {"ancillas"}


def test_a_stage_that_the_circuit_lacks_is_refused():
    with pytest.raises(ValueError, match="never reached the end of the stage 'ladder'"):
        trace("fourier", 2, stages=[Stage("ladder", fourier.ladder), Stage("rest")])


@each_sign
@pytest.mark.parametrize(("m", "t"), [(m, t) for m in (1, 3, 4) for t in range(1, m + 1)])
def test_rounds_of_the_fourier_transform(m, t, sign):
    u, wanted = signal(2**m), np.zeros(2**m, complex)
    for x, k in itertools.product(range(2**m), range(2**t)):
        # The output register lists the wires from the top down.
        rest = sum(bit(x, place) << m - 1 - place for place in range(m - t))
        wanted[k + rest] += u[x] * np.exp(sign * 2j * np.pi * x * k / 2**m) / np.sqrt(2**t)
    traced = trace(
        "fourier", m, write=lambda tape, _: fourier.fourier(tape, tape.inputs, sign, left=m - t)
    )
    assert_stages(traced, u, wanted)


@each_sign
@each_order
def test_parity_network(n, sign):
    u, x, k = signal(2**n), np.arange(2**n), np.arange(2**n)[:, None]
    y = [bit(x, n - 1 - r) for r in range(n)]
    alpha, beta, gamma = 1, 1, np.exp(-1j * np.pi * n / 4)
    for r in range(n):
        alpha, gamma = alpha * 1j ** y[r], gamma * 1j ** bit(k, r)
        beta = beta * SQRT_X[bit(k, r), y[r]]
    for r, s in itertools.combinations(range(n), 2):
        theta = sign * np.pi / 2 ** (s - r + 1)
        alpha, gamma = alpha * np.exp(1j * theta * y[s]), gamma * np.exp(1j * theta * bit(k, r))
        beta = beta * np.exp(-1j * theta * (y[s] ^ bit(k, r)))
    swept = np.zeros(2**n, complex)
    swept[x ^ 2 * x % 2**n] = (alpha * beta) @ u
    final = (alpha * beta * gamma) @ u
    dft = scipy.fft.ifft if sign > 0 else scipy.fft.fft
    np.testing.assert_allclose(final, dft(u, norm="ortho"), atol=1e-11)
    traced = trace("parity network", n, write=lambda t, _: fourier.fourier(t, t.inputs, sign))
    assert_stages(traced, u, alpha * u, swept, (alpha * beta) @ u, final)


@pytest.mark.parametrize("n", [3, 4, 5])
def test_stages_of_a_fold(n):
    def ket(a, k, f):
        return np.eye(2 ** (n + 1))[a * 2**n + 4 * r + 2 * k + f]

    traced = trace("fold", n)
    for r in range(2 ** (n - 2)):
        plus, minus = ((ket(0, 0, 1) + sign * ket(0, 1, 1)) / ROOT2 for sign in (1, -1))
        assert_stages(traced, ket(0, 0, 0), ket(0, 1, 1), ket(0, 1, 1), (-1) ** r * ket(0, 1, 1))
        assert_stages(traced, ket(0, 1, 0), -ket(0, 0, 1), -ket(1, 0, 1), -ket(1, 0, 1))
        assert_stages(traced, plus, ket(0, 0, 0), ket(1, 0, 0), ket(1, 0, 0))
        assert_stages(traced, minus, ket(0, 1, 0), ket(1, 1, 0), (-1) ** r * ket(1, 1, 0))


@attrs.frozen
class Folded:
    """W from the page's table. The data are the low n bits, and the ancillas follow."""

    n: int
    count: int
    aside: bool = False

    def __call__(self, u):
        state = np.pad(u, (0, 2 ** (self.n + self.count) - len(u))).astype(complex)
        for index in range(self.count):
            state = self._fold(state, index)
        return state

    def _fold(self, state, index):
        f, k, a = self.n + index - 1 if index else 0, index + 1, self.n + index
        # By (k, f): the terms (amplitude, flag, sign, f inverted).
        table = {
            (0, 0): [(1, 0, 1, 1)],
            (1, 0): [(-1, 1, 0, 1)],
            (0, 1): [(1 / ROOT2, 1, 0, 0), (1 / ROOT2, 1, 1, 0)],
            (1, 1): [(1 / ROOT2, 1, 0, 0), (-1 / ROOT2, 1, 1, 0)],
        }
        if self.aside and index:
            table |= {(0, 0): [(1, 0, 0, 1)], (1, 0): [(1, 1, 1, 1)]}
        folded = np.zeros_like(state)
        for x in np.flatnonzero(state):
            for amplitude, flag, sign, inverted in table[bit(x, k), bit(x, f)]:
                passed = 1 if self.aside else (-1) ** (sign * bit(x, k + 1))
                target = x & ~(1 << f | 1 << k) | flag << a | sign << k | inverted << f
                folded[target] += passed * amplitude * state[x]
        return folded

    @property
    def states(self):
        return np.arange(2 ** (self.n + self.count))

    @property
    def core_bits(self):
        return [self.n + self.count - 1, *range(self.count + 1, self.n)]

    @property
    def core(self):
        return sum(bit(self.states, wire) << place for place, wire in enumerate(self.core_bits))

    @property
    def sigma(self):
        return (-1) ** sum(bit(self.states, wire) for wire in range(1, self.count + 1))

    def neg_core(self, state):
        flips = self.core ^ -self.core
        wires = enumerate(self.core_bits)
        return state[self.states ^ sum(bit(flips, place) << wire for place, wire in wires)]


@pytest.mark.parametrize("aside", [False, True])
@pytest.mark.parametrize(("n", "count"), [(3, 1), (4, 2), (5, 2), (5, 3)])
def test_folds_hand_neg_and_zero_to_the_core(n, count, aside):
    def write(tape, _):
        (folds.fold_aside if aside else folds.fold)(tape, tape.inputs, range(n, n + count))

    w, u = Folded(n, count, aside), signal(2**n)
    assert_stages(trace("fold", n, write=write, stages=[Stage("folds")]), u, w(u))
    sign = w.sigma * (-1) ** (1 - w.core % 2) if aside else 1
    np.testing.assert_allclose(w(neg(u)), sign * w.neg_core(w(u)), atol=1e-11)
    np.testing.assert_allclose(w(u) * (w.core == 0), w(u[:1]), atol=1e-11)


@each_symmetry
@pytest.mark.parametrize(("n", "count"), [(1, 0), (2, 0), (3, 1), (4, 2), (5, 1), (5, 3)])
def test_phase_by_symmetry(kind, n, count):
    w, u = Folded(n, count), signal(2**n)
    zero, even, odd = PHASES[kind]
    wanted = even * (u + neg(u)) / 2 + odd * (u - neg(u)) / 2
    wanted[0] = zero * u[0]
    np.testing.assert_allclose(wanted, mixed(kind, u))
    assert_stages(trace("symmetry", n, kind, count), u, w(u), w(wanted), wanted)


@each_symmetry
@pytest.mark.parametrize("n", [3, 4, 5])
def test_core(kind, n):
    def q(u):
        lower, upper = np.split(u, 2)
        return np.r_[upper, neg(lower)]

    u, (zero, even, _) = signal(2**n), PHASES[kind]
    phased = np.r_[zero * u[0], even * u[1:]]
    assert_stages(trace("core", n, kind), u, q(phased), q(mixed(kind, u)), mixed(kind, u))


@each_order
@pytest.mark.parametrize("ancillas", [0, 3])
def test_dct2(n, ancillas):
    u = signal(2**n)
    c = scipy_transform("dct2", u)
    shifted = np.r_[c[0], (c - 1j * neg(c))[1:] / ROOT2]
    assert_stages(trace("dct2", n, ancillas=ancillas), u, np.r_[u[::2], u[::-2]], shifted, c)


@each_order
@pytest.mark.parametrize("ancillas", [0, 3])
def test_hartley(n, ancillas):
    u, angles = signal(2**n), 2 * np.pi * np.outer(range(2**n), range(2**n)) / 2**n
    a, b = (wave(angles) @ u / np.sqrt(2**n) for wave in (np.cos, np.sin))
    assert_stages(trace("dht", n, ancillas=ancillas), u, a + 1j * b, a + b)


@pytest.mark.parametrize("b", [0, 1])
@pytest.mark.parametrize(("n", "count"), [(2, 1), (3, 1), (3, 2), (4, 2), (4, 3), (5, 2)])
def test_extension(n, count, b):
    def on_b(*halves):
        # On the wires, b lies between x and the ancillas.
        return np.stack([half.reshape(-1, 2**n) for half in halves], axis=1).ravel()

    def beside_b(state):
        return on_b((1 - b) * state, b * state)

    def extended(straight, mirrored):
        return 1j**b * on_b(straight, (-1) ** b * mirrored) / ROOT2

    w, traced = Folded(n, count, aside=True), trace("extension", n, ancillas=count)
    u, zero = np.r_[0, signal(2**n - 1)], np.eye(2**n)[0]
    assert_stages(
        traced,
        beside_b(u),
        beside_b(w(u)),
        extended(w(u), w.sigma * w(neg(u))),
        extended(w(u), w(neg(u))),
        extended(u, neg(u)),
    )
    # Zero has one stray sign, which stage 2 applies and stage 3 cancels.
    folded = beside_b(w(zero))
    assert_stages(traced, beside_b(zero), folded, (-1) ** b * folded, folded, beside_b(zero))


@each_order
@pytest.mark.parametrize("ancillas", [0, 3])
def test_dct1(n, ancillas):
    def even(u):
        return np.r_[u[0], u[1:-1] / ROOT2, u[-1], u[-2:0:-1] / ROOT2]

    u = signal(2**n + 1)
    c = scipy_transform("dct1", u)
    assert_stages(trace("dct1", n, ancillas=ancillas), u, even(u), even(c), c)


@pytest.mark.parametrize("n", [2, 3, 4, 5])
@pytest.mark.parametrize("ancillas", [0, 3])
def test_dst1(n, ancillas):
    def odd(u):
        return np.r_[0, u, 0, -u[::-1]] / ROOT2

    u, below = signal(2**n - 1), np.zeros(2**n + 1)
    c = scipy_transform("dst1", u)
    wanted = np.r_[below, u], 1j * odd(u), -odd(c), 1j * np.r_[below, c], np.r_[0, c]
    assert_stages(trace("dst1", n, ancillas=ancillas), np.r_[0, u], *wanted)


class Signs:
    """The page's ψ, χ and g for one signal, as functions of tuples of signs."""

    def __init__(self, n):
        self.n, self.u = n, signal(2**n)
        self.c = scipy_transform("dct4", self.u)
        self.registers = [tuple(1 - 2 * bit(x, p) for p in range(n)) for x in range(2**n)]

    def _signed(self, values, s):
        index = sum(2**p * sign for p, sign in enumerate(s)) / 2
        return np.prod(s[1:]) * values[int(abs(index))]

    def psi(self, s):
        return self._signed(self.u, s)

    def chi(self, t):
        return 1j ** (2 - 3 * self.n) * self._signed(self.c, t)

    def g(self, s, t, pairs):
        return np.exp(1j * np.pi * sum(2.0 ** (p + q - self.n - 2) * s[p] * t[q] for p, q in pairs))

    def state(self, amplitude):
        return np.array([amplitude(held) for held in self.registers])


@each_order
def test_dct4(n):
    def turned(t):
        pairs = [(p, q) for q in range(n) for p in range(n - q + 1)]
        terms = (f.psi((1, *s)) * f.g((1, *s), t, pairs) for s in f.registers)
        return sum(terms) / np.sqrt(2**n)

    f = Signs(n)
    assert_stages(
        trace("dct4", n),
        f.u,
        f.state(lambda s: f.psi((*s, 1))),
        f.state(lambda s: f.psi((1, *s[::-1]))),
        f.state(turned),
        f.state(lambda t: f.chi((*t, 1))),
        f.c,
    )


@each_order
def test_dct4_as_a_parity_network(n):
    def turned(s):
        return sum(f.psi((*s, top)) * f.g((*s, top), [1], [(n, 0)]) for top in (1, -1)) / ROOT2

    f = Signs(n)
    assert_stages(
        trace("dct4 by parities", n),
        f.u,
        f.state(lambda s: f.psi((*s, 1))),
        f.state(turned),
        f.state(lambda products: f.chi(np.cumprod((1, *products)))),
        f.state(lambda t: f.chi((*t, 1))),
        f.c,
    )


@each_order
@pytest.mark.parametrize("kind", ["dst2", "dst4"])
def test_sine_as_cosine(kind, n):
    stages = DERIVATIONS["dst2"].stages
    if kind == "dst4":
        stages = [attrs.evolve(stage, until=stage.until and signs.dct4) for stage in stages]
    u = signal(2**n)
    c = scipy_transform(kind, u)
    assert_stages(trace("dst2", n, kind, stages=stages), u, (-1) ** np.arange(2**n) * u, c[::-1], c)


@pytest.mark.parametrize("family", ["dct", "dst"])
def test_type_3_is_type_2_backwards(family):
    forward, backward = (Transform(family + digit, 16).blueprint(ancillas=2) for digit in "23")
    assert backward == forward.inverse()


def pairs_in(operations):
    return sum(len(op.qubits) == 2 for op in operations)


@pytest.mark.parametrize(("n", "count"), [(3, 1), (5, 1), (5, 3), (8, 5)])
def test_costs(n, count):
    def cost(kind, points=2**n):
        return pairs_in(Transform(kind, points).blueprint(ancillas=count).operations)

    def core(kind):
        tape = Axis(kind, n - count).tape(Recipe())
        if kind == "dct1":
            extension.extend_core(tape, tape.inputs, "dct1", signed=True)
        else:
            symmetry.phase_core(tape, tape.inputs, *symmetry.SYMMETRY_PHASES[kind])
        return pairs_in(tape.operations)

    dft = n * (n - 1) // 2
    assert pairs_in(trace("fourier", n).operations) == dft
    assert pairs_in(trace("parity network", n).operations) == dft + n - 1
    assert cost("dct2") == cost("dst3") == dft + n - 1 + 10 * count + core("dct2")
    assert cost("dht") == dft + 10 * count + core("dht")
    type1 = dft + n + 2 * (9 * count + core("dct1"))
    assert cost("dct1", 2**n + 1) == cost("dst1", 2**n - 1) == type1
    assert cost("dct4") == cost("dst4") == dft + 3 * (n - 1)
    merged = compile_for(Transform("dct4", 2**n), "ionq-forte", construction="lean").circuit
    assert pairs_in(merged.all_operations()) == dft + 3 * (n - 1) - 2
