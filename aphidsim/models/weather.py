"""The weather factor of Piyaratne et al.: principal components of the weather variables.

A loading is √eigenvalue × eigenvector of the correlation matrix. A variable's weight is the sum
of its loadings on the kept factors, and the overall effect is the weighted sum of the variables.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats

FEWEST_ROWS = 3
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Bartlett:
    """The test that the variables are not correlated at all."""

    chi_square: float
    degrees_of_freedom: int
    p: float


@dataclass(frozen=True, eq=False)
class Factors:
    """`loadings` has a row per variable and a column per factor; the first `kept` are used."""

    correlation: Floats
    rows: int
    eigenvalues: Floats
    loadings: Floats
    kept: int

    @property
    def weights(self) -> Floats:
        return self.loadings[:, : self.kept].sum(axis=1)

    @property
    def explained(self) -> Floats:
        return self.eigenvalues / len(self.eigenvalues)

    @property
    def communalities(self) -> Floats:
        return (self.loadings[:, : self.kept] ** 2).sum(axis=1)

    @property
    def singular(self) -> bool:
        """One variable follows exactly from the others."""
        return bool(self.eigenvalues[-1] < _ROUNDING)

    @property
    def kmo(self) -> float | None:
        """Kaiser, Meyer and Olkin's sampling adequacy, Σr² / (Σr² + Σ partial r²)."""
        pairs = np.triu_indices(len(self.correlation), 1)
        shared = float((self.correlation[pairs] ** 2).sum())
        if self.singular or shared < _ROUNDING**2:
            return None
        inverse = np.linalg.inv(self.correlation)
        partial = inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
        # Two variables always give one half, which must not fall just short of it.
        return round(shared / (shared + float((partial[pairs] ** 2).sum())), 10)

    @property
    def bartlett(self) -> Bartlett | None:
        from scipy.special import chdtrc

        size = len(self.correlation)
        scale = self.rows - 1 - (2 * size + 5) / 6
        if self.singular or scale <= 0:
            return None
        chi_square = max(0.0, -scale * float(np.log(self.eigenvalues).sum()))
        freedom = math.comb(size, 2)
        return Bartlett(chi_square, freedom, float(chdtrc(freedom, chi_square)))


def extract_factors(
    correlation: Floats, rows: int, keep: int | None = None, flipped: Collection[int] = ()
) -> Factors:
    """Keep `keep` factors, or those with an eigenvalue above 1. `flipped` counts from 1."""
    values, vectors = np.linalg.eigh(correlation)
    eigenvalues, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
    size = len(eigenvalues)
    # Of equally large loadings the first decides the sign, so that rounding never does.
    largest = np.argmax(np.abs(vectors) >= np.abs(vectors).max(axis=0) - _ROUNDING, axis=0)
    signs = np.sign(vectors[largest, np.arange(size)])
    signs *= [-1 if number in flipped else 1 for number in range(1, size + 1)]
    kept = keep or int((eigenvalues > 1 + _ROUNDING).sum())
    loadings = vectors * signs * np.sqrt(eigenvalues)
    return Factors(correlation, rows, eigenvalues, loadings, min(max(kept, 1), size))


def varies(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return len(known) > 1 and bool(np.ptp(known) > _ROUNDING * np.abs(known).max())


@dataclass(frozen=True, eq=False)
class Standardiser:
    """The mean and standard deviation of each column, with missing values passed over."""

    mean: Floats
    sd: Floats

    @classmethod
    def of(cls, table: Floats) -> "Standardiser":
        return cls(np.nanmean(table, axis=0), np.nanstd(table, axis=0, ddof=1))

    def standardised(self, table: Floats) -> Floats:
        return (table - self.mean) / self.sd
