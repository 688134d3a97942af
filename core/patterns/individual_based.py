"""Models I and II of Detto and Muller-Landau (2013): births and deaths on a torus.

A random parent sheds an offspring by the dispersal kernel. If that establishes, a random
individual dies. In model I it always does; in model II less often where neighbours are many.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from .. import compiled, limits
from ..area.study_area import StudyArea
from ..errors import require
from ..progress import Progress, silent
from . import life_cycle

_RELAXATIONS = 6  # time constants to run before the pattern counts as stationary
_MAX_BIRTHS = 2e7
_BATCH = 20_000
_SHIFTS = 12


class Kernel(IntEnum):
    """The six kernels of the paper's table 1, each with its parameter c = 1."""

    GAUSSIAN = 0
    EXPONENTIAL = 1
    LAPLACE = 2
    UNIFORM = 3
    EPANECHNIKOV = 4
    BIWEIGHT = 5

    @property
    def gaussian_factor(self) -> float:
        """The c at which this kernel acts, at large scales, like a Gaussian with c = 1."""
        return (1, 1 / 3, 1 / 2, 4, 6, 8)[self] ** 0.5

    def density(self, r: np.ndarray) -> np.ndarray:
        """Per unit area, at distance `r`."""
        from scipy.special import k0

        if self >= Kernel.UNIFORM:
            return self._order / np.pi * np.abs(1 - r**2) ** (self._order - 1) * (r <= 1)
        shapes = (lambda: np.exp(-(r**2) / 2), lambda: np.exp(-r), lambda: k0(r))
        return shapes[self]() / (2 * np.pi)

    def transform(self, x: np.ndarray) -> np.ndarray:
        """The Fourier transform, at x = c times the wavenumber."""
        from scipy.special import hyp0f1

        if self >= Kernel.UNIFORM:  # 2 J1(x) / x and 8 J2(x) / x^2 are of this family too
            return hyp0f1(self._order + 1, -(x**2) / 4)
        if self == Kernel.GAUSSIAN:
            return np.exp(-(x**2) / 2)
        return (1 + x**2) ** (-1.5 if self == Kernel.EXPONENTIAL else -1.0)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` displacements."""
        steps = rng.standard_normal((count, 2))
        if self == Kernel.GAUSSIAN:
            return steps
        if self < Kernel.UNIFORM:  # Gaussians whose variance is gamma distributed
            shape = 1.5 if self == Kernel.EXPONENTIAL else 1.0
            return steps * np.sqrt(rng.gamma(shape, 2, (count, 1)))
        radius = np.sqrt(1 - rng.random(count) ** (1 / self._order))
        return steps * (radius / np.hypot(*steps.T))[:, None]

    @property
    def _order(self) -> int:
        return self - Kernel.LAPLACE


@dataclass(frozen=True)
class Population:
    """The paper's c_D, c_K and P1 = (f - m) / m. A `strength` of 0 is model I."""

    kernel: Kernel
    dispersal: float
    competition: float = 1.0
    strength: float = 0.0

    def __post_init__(self) -> None:
        require(
            self.dispersal > 0 and self.competition > 0 and self.strength >= 0,
            "The dispersal and competition distances must be above 0.",
        )

    def spectrum(self, wavenumber: np.ndarray, count: float = np.inf) -> np.ndarray:
        """The normalised spectrum at stationarity (equations 17 and 21).

        A finite `count` adds the term that makes model I exact for so many individuals. Without it
        the dispersal distance of a few hundred comes out several percent too long.
        """
        dispersed = self.kernel.transform(self.dispersal * wavenumber)
        kinship = dispersed / (count - 1)
        damping = 1 - dispersed + kinship
        if self.strength:
            damping = damping + self.strength * self.kernel.transform(self.competition * wavenumber)
        return (1 + kinship) / np.maximum(damping, 1e-9)

    def generations_to_forget(self, longest: float) -> float:
        """The time constant of the slowest wavelength up to `longest`."""
        return float(self.spectrum(np.geomspace(1, 1000, 100) * 2 * np.pi / longest).max() / 2)

    def states(
        self,
        sides: np.ndarray,
        count: int,
        rng: np.random.Generator,
        gap: float,
        progress: Progress = silent,
    ) -> Iterator[np.ndarray]:
        """Stationary patterns on a torus, without end. Model II's are `gap` generations apart."""
        limits.check_count(count, limits.MAX_INDIVIDUALS, "individuals to simulate", "Use fewer.")
        while not self.strength:
            yield self._dispersal_only(sides, count, rng)
        births = _RELAXATIONS * count * max(self.generations_to_forget(sides.max()), 5)
        # Forgetting is that slow only if competition is weak, and then model I is a close start.
        slow = births > _MAX_BIRTHS and self.generations_to_forget(sides.max()) > 20
        points = self._dispersal_only(sides, count, rng) if slow else rng.random((count, 2)) * sides
        births = min(births, max(_MAX_BIRTHS / 4, 30 * count)) if slow else births
        stamp, crowding = self._crowding(points, sides)
        loops = compiled.load("life_cycle") or life_cycle
        while True:
            born = 0
            while born < births:
                progress(born / births)
                size = int(min(_BATCH, births - born + 100))
                steps = self.dispersal * self.kernel.sample(size, rng)
                born += loops.compete(points, crowding, stamp, sides, rng.random((size, 3)), steps)
                born += size // 100  # ends the run even where hardly anything can establish
            yield points.copy()
            births = gap * count

    def _dispersal_only(
        self, sides: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Model I's stationary state exactly, from only the births that have descendants in it.

        Looking back from k lines of descent, the parent of a birth in one of them is in another
        with chance (k - 1) / (count - 1). That takes about count * log(count) births in all.
        """
        births = rng.geometric(np.arange(1, count) / max(count - 1, 1))
        steps = self.dispersal * self.kernel.sample(births.sum(), rng)
        loops = compiled.load("life_cycle") or life_cycle
        points = loops.descend(births, rng.random(len(steps)), steps)
        return (points + rng.random(2) * sides) % sides

    def _crowding(self, points: np.ndarray, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One individual's effect on a fine grid, and that of all; see `life_cycle.compete`."""
        spread = self.competition / self.kernel.gaussian_factor
        cells = np.clip(np.ceil(3 * sides / spread), 4, 2048).astype(int)
        bounded = self.kernel >= Kernel.UNIFORM
        reach = self.competition if bounded else (4 + min(self.kernel, 1)) * spread
        half = np.ceil(reach * cells / sides).astype(int)
        x, y = ((np.arange(4 * (2 * h + 1)) + 0.5) / 4 - h - 0.5 for h in half)
        distance = np.hypot(x * sides[0] / cells[0], y[:, None] * sides[1] / cells[1])
        stamp = self.kernel.density(distance / self.competition)
        stamp = stamp.reshape(len(y) // 4, 4, -1, 4).sum(axis=(1, 3))
        stamp[half[1], half[0]] += 1e-300  # for a kernel much narrower than a cell
        # At the mean density an offspring fails with chance (f - m) / f.
        stamp *= self.strength / (1 + self.strength) * cells.prod() / len(points) / stamp.sum()
        crowding = np.zeros(cells[::-1] + stamp.shape)
        for column, row in ((points / sides * cells).astype(int) % cells).tolist():
            life_cycle.add_stamp(crowding, stamp, row, column, 1.0)
        return stamp, crowding


def random_placings(
    points: np.ndarray, corner: np.ndarray, sides: np.ndarray, count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """A pattern on a torus, cut open at `count` random places and laid down from `corner`."""
    return [corner + (points + shift * sides) % sides for shift in rng.random((count, 2))]


def individual_based(
    area: StudyArea,
    count: int,
    rng: np.random.Generator,
    *,
    population: Population,
    progress: Progress = silent,
) -> np.ndarray:
    """A stationary pattern of `population`, on the torus made of the area's bounding box."""
    corner, sides = np.array(area.bounds[:2]), np.ptp(area.edges[:, :2], axis=0)
    total = round(count * sides.prod() / area.area)
    while True:
        points = next(population.states(sides, total, rng, 0, progress))
        placed = random_placings(points, corner, sides, _SHIFTS, rng)
        enough = [inside for p in placed if len(inside := p[area.contains(p)]) >= count]
        if enough:
            return rng.permutation(min(enough, key=len))[:count]
        total += total // 10 + 1
