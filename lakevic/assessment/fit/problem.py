"""The sum of squares of a batch of data sets, with each q in closed form."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lakevic.assessment.fit.marquardt import Integers, Quadratic
from lakevic.assessment.fit.paths import Candidates, biomass, sensitivities
from lakevic.assessment.options import Options
from lakevic.assessment.series import Floats, Series
from lakevic.models.nakiyende2015 import fitted_index


@dataclass(frozen=True)
class Problem:
    """Data sets without units. The last axis runs over data sets, and has length 1 for what they share."""

    catch: Floats
    """Years by data sets, in units of the largest catch."""
    observed: Floats
    """Indices by years by data sets: logarithms, or for raw residuals shares of the largest value."""
    weight: Floats
    """Like `observed`, and zero in the gaps."""
    raw: bool
    unfished: bool
    """Whether B0 is K."""

    @classmethod
    def of(cls, stocks: list[Series], options: Options) -> Self:
        """One data set for each of `stocks`, which share their catches and the names of their indices."""
        values = np.stack([list(stock.indices.values()) for stock in stocks], axis=-1)
        seen, raw = ~np.isnan(values), options.residuals == "raw"
        weights = np.array([options.weight(name) for name in stocks[0].indices])
        weight = seen * (weights / weights.max()).clip(min=1e-100)[:, None, None]
        if raw:
            observed = np.where(seen, values / np.nanmax(values, axis=(0, 1)), 0.0)
        else:
            observed = np.log(np.where(seen, values / np.nanmax(values, axis=1, keepdims=True), 1.0))
        catch = stocks[0].catch
        return cls((catch / catch.max())[:, None], observed, weight, raw, options.b0 == "K").normalised()

    def normalised(self) -> Self:
        """The same, with weights that make each data set's cost a mean squared relative error."""
        total = (self.weight * self.observed**2 if self.raw else self.weight).sum(axis=(0, 1))
        return replace(self, weight=self.weight / _positive(total))

    def __len__(self) -> int:
        return max(part.shape[-1] for part in (self.catch, self.observed, self.weight))

    @property
    def parameters(self) -> int:
        """How many are searched for; each index adds its q."""
        return 2 if self.unfished else 3

    def biomass(self, candidates: Candidates) -> tuple[Floats, Floats]:
        """The candidates' paths and gaps."""
        return biomass(candidates.theta, candidates.stretch, pick(self.catch, candidates.data))

    def cost(self, B: Floats, data: Integers) -> Floats:
        """The weighted sum of squares of each path against its data set."""
        level, cost = self._level(B), np.zeros(B.shape[1])
        for observed, weight in zip(self.observed, self.weight, strict=True):
            observed, weight = pick(observed, data), pick(weight, data)
            cost += _dot(weight, (observed - self._fitted(level, observed, weight)) ** 2)
        return cost

    def quadratic(self, theta: Floats, stretch: Integers, data: Integers, stiffness: float) -> Quadratic:
        """The cost and its Gauss-Newton terms, with `stiffness` times the gap as one more residual."""
        catch = pick(self.catch, data)
        B, gap = biomass(theta, stretch, catch)
        S, gap_slope = sensitivities(theta, stretch, catch, B)
        S, level = S[:-1], self._level(B)
        cost, slope = (stiffness * gap) ** 2, -(stiffness**2) * gap * gap_slope
        curvature = stiffness**2 * gap_slope * gap_slope[:, None]
        pull = information = np.zeros((len(S), 1))
        for observed, weight in zip(self.observed, self.weight, strict=True):
            observed, weight = pick(observed, data), pick(weight, data)
            fitted = self._fitted(level, observed, weight)
            residual = observed - fitted
            weighted = weight * residual
            cost += _dot(weighted, residual)
            if self.raw:
                weighted, weight = weighted * fitted, weight * fitted**2
            pull, information = pull + weighted, information + weight
            # Whatever a change of q can absorb says nothing about the other parameters.
            absorbed = _dot(weight[:, None], S)
            curvature -= absorbed * (absorbed / _positive(weight.sum(axis=0)))[:, None]
        slope += _dot(pull[:, None], S)
        curvature += np.einsum("tpl,tql->pql", information[:, None] * S, S)
        return np.where(np.isnan(cost), np.inf, cost), slope, curvature

    def fitted(self, B: Floats, data: Integers) -> Floats:
        """What each path predicts for `observed`, in every year."""
        level = self._level(B)
        pairs = zip(pick(self.observed, data), pick(self.weight, data), strict=True)
        return np.array([self._fitted(level, observed, weight) for observed, weight in pairs])

    def _level(self, B: Floats) -> Floats:
        return B[:-1] if self.raw else np.log(B[:-1])

    def _fitted(self, level: Floats, observed: Floats, weight: Floats) -> Floats:
        if self.raw:
            return fitted_index(level, _dot(weight * observed, level) / _positive(_dot(weight, level**2)))
        return level + (_dot(weight, observed) - _dot(weight, level)) / _positive(weight.sum(axis=0))


def pick(values: Floats, data: Integers) -> Floats:
    """The columns of `values` for the data sets `data`; a shared column is left to broadcast."""
    return values if values.shape[-1] == 1 else values.take(data, axis=-1)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("t...,t...->...", a, b)


def _positive(total: Floats) -> Floats:
    """A divisor for sums that are zero where a data set leaves an index out."""
    return np.where(total > 0, total, 1.0)
