"""E[1], E[S] and E[S²] over the resamples in which a sum Z is not negative, by contour inversion.

The indicator of Z ≥ 0 is a sum of exponentials e^{(s + it) Z} over frequencies t, and 1/W and 1/W² are sums of
exponentials e^{−uW}. The draws are independent, so the mean of each exponential is a power of its mean for one draw.

Z is a whole number, so finitely many frequencies give the indicator exactly. Where that would take too many, its step
is blurred over a narrow width, and the probability that lies within the blur is measured and returned with the result.
"""

import math
from dataclasses import dataclass

import numpy as np

_BLOCK = 128  # frequencies are numbered row × _BLOCK + column, so that scanning them is a matrix product


@dataclass(frozen=True)
class Effort:
    """How hard to try: the blur's width in units of 1/s, the size of other errors, and caps on the frequencies."""

    blur: float
    precision: float
    scanned: int
    found: int


@dataclass(frozen=True)
class Tail:
    """Sums of probability × (S − centre)^k for k = 0, 1, 2, in units of e^`log_unit`.

    The three rows of `sums` are over Z ≥ 0, over Z > 0, and over the probability in doubt. `rough` says that
    Z is lumpy on the scale of the blur, so that the true error may come near that bound, and not lie far below it.
    """

    log_unit: float
    centre: float
    sums: np.ndarray
    rough: bool

    def about(self, centre: float) -> np.ndarray:
        """The same sums about another centre."""
        shift = self.centre - centre
        return self.sums @ np.array([[1, shift, shift**2], [0, 1, 2 * shift], [0, 0, 1]])


def tail(excess: np.ndarray, lives: np.ndarray, values: np.ndarray, draws: int, effort: Effort) -> Tail:
    """Invert one tail. Each triplet given has chance 1/`draws`; resamples that hold any other are not counted."""
    z = (excess // (math.gcd(*excess) or 1)).astype(float)
    small = effort.precision / 100
    s, period = _contour(z, draws, small)
    log_total = np.logaddexp.reduce(s * z)
    chances = np.exp(s * z - log_total)
    matters = chances > small / draws**2
    z, lives, values, chances = z[matters], lives[matters], values[matters], chances[matters]

    spacing, whole = 2 * math.pi / period, period // 2 + 1
    reach = math.sqrt(-2 * math.log(small))  # of the blur, in widths
    waves = _Waves(spacing * z, min(whole, effort.scanned, math.ceil(reach * s / effort.blur / spacing)))
    rows, peaks, scanned = waves.scan(chances, small ** (1 / draws), effort.found // _BLOCK)
    width = 0.0 if scanned == whole else reach / (spacing * scanned)

    # The moments cost far more than the scan, so they skip the rows that add least. Single frequencies are never
    # skipped: the characteristic function can vanish at one by chance, though the moments do not.
    first = spacing * _BLOCK * rows
    sizes = peaks ** (draws - 2) * s / np.hypot(s, first)
    rough = bool(np.linalg.norm(sizes[width * first > 1]) > 100 * effort.precision)
    sizes *= np.exp(-((width * first) ** 2) / 2)
    order = np.argsort(sizes)
    rows = np.sort(rows[order][np.sqrt(np.cumsum(sizes[order] ** 2)) >= 3 * effort.precision])
    numbers = (_BLOCK * rows[:, None] + np.arange(_BLOCK)).ravel()

    w = s + 1j * spacing * numbers
    blur = np.exp((width * w) ** 2 / 2) * np.where(numbers == 0, 1, 2) * (numbers < scanned) / period
    step = -blur / np.expm1(-w)
    # A blurred step misplaces Φ(−|Z| / width) of a resample's probability, which is at most exp(−Z² / 2 width²) / 2.
    kernels = np.array([step, step * np.exp(-w), blur * width * math.sqrt(math.pi / 2)])
    centre = float(chances * lives @ values / (chances @ lives))
    sums = (kernels @ _moments(waves, rows, chances, lives, values - centre, draws, effort.precision)).real
    sums[2, ::2] += 10 * effort.precision * abs(sums[0, ::2])
    sums[2, 0] += 4 * small
    return Tail(draws * (log_total - math.log(draws)), centre, sums, rough)


def _contour(z: np.ndarray, draws: int, small: float) -> tuple[float, int]:
    """The line's real part s, near the saddle point, and an odd period at which Z wraps round with effect < `small`."""
    sizes = np.maximum(abs(z), 1)
    slopes = 2 ** np.arange(math.log2(0.01 / draws / sizes.max()), math.log2(100 / sizes.min()), 1 / 6)
    # The logarithm of E[e^{sZ}], less a constant. Each value gives a Chernoff bound.
    exponents = np.maximum(np.outer(z - z.max(), slopes), -50)  # underflow is slow
    bounds = draws * (slopes * z.max() + np.log(np.exp(exponents).sum(axis=0)))
    best = int(np.argmin((bounds - np.log(slopes))[:-6]))
    needed = (bounds - bounds[best] - math.log(small)) / np.maximum(abs(slopes - slopes[best]), slopes[0] / 100)
    return slopes[best], 2 * math.ceil(max(needed[:best].min(), needed[best + 1 :].min(), 1) / 2) + 1


class _Waves:
    """e^{i j angle} for each triplet's angle and j = 0, …, count − 1, kept as two small tables."""

    def __init__(self, angles: np.ndarray, count: int) -> None:
        self.count = count
        self.columns = np.vander(np.exp(1j * angles), _BLOCK, increasing=True)
        self.rows = np.vander(np.exp(1j * angles * _BLOCK), -(-count // _BLOCK), increasing=True)

    def row(self, number: int) -> np.ndarray:
        return self.rows[:, number, None] * self.columns

    def scan(self, chances: np.ndarray, least: float, enough: int) -> tuple[np.ndarray, np.ndarray, int]:
        """Look for rows in which one draw's characteristic function exceeds `least` in size, until `enough` are found.

        Returns them, its greatest size in each, and the number of frequencies looked at.
        """
        peaks, columns = [], (self.columns * chances[:, None]).astype(np.complex64)  # precise enough to choose by
        for start in range(0, self.rows.shape[1], _BLOCK):
            rows = self.rows[:, start : start + _BLOCK].astype(np.complex64)
            peaks.append(abs(rows.T @ columns).max(axis=1))
            if (enough := enough - int(np.sum(peaks[-1] > least))) <= 0:
                break
        seen = np.concatenate(peaks, dtype=float)
        return np.flatnonzero(seen > least), seen[seen > least], min(len(seen) * _BLOCK, self.count)


def _moments(
    waves: _Waves,
    rows: np.ndarray,
    chances: np.ndarray,
    lives: np.ndarray,
    values: np.ndarray,
    draws: int,
    precision: float,
) -> np.ndarray:
    """E[S^k e^{itZ}] for k = 0, 1, 2 under the tilted chances, at each frequency in these rows."""
    u, du = _reciprocal_rule(draws * lives.min(), draws * lives.max(), precision)
    damped = chances * np.exp(-np.outer(u, lives))
    v = values * lives
    weights = np.concatenate([damped, damped * v, damped * v**2])
    moments = np.empty((len(rows), _BLOCK, 3), complex)
    for row, result in zip(rows, moments, strict=True):
        # One draw's means of e^{itz − uN} times 1, V and V². The weights are real, so a real product serves.
        a, b, c = (weights @ waves.row(row).view(float)).view(complex).reshape(3, len(u), _BLOCK)
        others = _power(a, draws - 2)
        result[:, 0] = others[0] * a[0] ** 2
        result[:, 1] = draws * du @ (others * a * b)
        result[:, 2] = draws * du * u @ (others * (a * c + (draws - 1) * b * b))
    return moments.reshape(-1, 3)


def _reciprocal_rule(least: float, most: float, precision: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for 1/W = ∫ e^{−uW} du and 1/W² = ∫ u e^{−uW} du, for W from `least` to `most`.

    It is the trapezoid rule in τ, where log u = τ − e^{−τ} + constant: even in log u, but for a shortened left tail.
    The first node is 0, with no weight. It serves for the probability.
    """
    digits = -math.log(precision)
    step = math.pi**2 / (digits + 3)
    tau = np.arange(-math.log(digits), math.log(most / least * (digits + 3)) + step, step)
    u = np.exp(tau - np.exp(-tau)) / most
    return np.append(0, u), np.append(0, step * u * (1 + np.exp(-tau)))


def _power(base: np.ndarray, exponent: int) -> np.ndarray:
    """A positive power by repeated squaring, which for complex arrays is several times quicker than `**`."""
    result = base.copy()
    for bit in f"{exponent:b}"[1:]:
        result *= result
        if bit == "1":
            result *= base
    return result
