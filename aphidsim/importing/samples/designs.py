"""Whether a column's values follow a design, as treatments do, or fall by chance, as measures do.

Everything here works on numbered codes, one per row, and never looks at a header.
"""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats, Ints

_SAME_GROUPS = 0.6
_FAR_STEADIER_THAN_CHANCE = 0.35
_ALL_BUT_FIXED = 0.1
_MARKED_DIFFERENCE = 1.5
_FEW = 6


def recoded(*keys: Ints) -> Ints:
    """A number from 0 up for each combination of the keys."""
    codes = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        codes = np.unique(codes * (int(key.max(initial=0)) + 1) + key, return_inverse=True)[1]
    return codes


def _kinds_in(groups: Ints, values: Ints) -> Ints:
    """How many different values each group has."""
    first = np.unique(recoded(groups, values), return_index=True)[1]
    return np.bincount(groups[first])


def varies_within(groups: Ints, values: Ints) -> bool:
    return bool(len(groups) and _kinds_in(groups, values).max() > 1)


@dataclass(frozen=True)
class Split:
    """How a column divides the rows of visits that have several.

    `split` is the share of visits with two values or more, and `coverage` the share of the values
    that a visit has. `unsteadiness` is χ² per degree of freedom: about 1 by chance, and 0 where
    every visit has the same rows. `balanced` is the share of split visits with equal groups.
    """

    visits: int
    values: int
    split: float
    coverage: float
    unsteadiness: float
    balanced: float
    group_size: float
    rounds: int

    @classmethod
    def of(cls, scope: Ints, visit: Ints, value: Ints) -> "Split":
        """A `scope`, such as a field, has values of its own."""
        scope, visit, value = recoded(scope), recoded(visit), recoded(scope, value)
        _, first, size = np.unique(recoded(visit, value), return_index=True, return_counts=True)
        visits, values, kinds = (
            _kinds_in(scope, visit),
            _kinds_in(scope, value),
            _kinds_in(visit, value),
        )
        expected = np.bincount(visit)[visit[first]] * np.bincount(value)[value[first]]
        chi = float((size**2 / expected * np.bincount(scope)[scope[first]]).sum()) - len(value)
        freedom = int(((visits - 1) * (values - 1)).sum())
        even = np.bincount(visit[first], size**2) * kinds == np.bincount(visit) ** 2
        sets = np.bincount(visit[first], np.sqrt(value[first] + np.pi)).round(9)
        return cls(
            visits=len(kinds),
            values=int(values.max()),
            split=float((kinds > 1).mean()),
            coverage=len(first) / int((visits * values).sum()),
            unsteadiness=chi / freedom if freedom else np.inf,
            balanced=float(even[kinds > 1].mean()) if (kinds > 1).any() else 0.0,
            group_size=len(value) / len(first),
            rounds=len(np.unique(sets)),
        )

    @property
    def is_alike(self) -> bool:
        """Each visit has the same groups, in sizes far steadier than chance would give."""
        steady = self.unsteadiness <= _FAR_STEADIER_THAN_CHANCE
        return steady and self.coverage >= _SAME_GROUPS and self.split >= 0.5

    @property
    def is_exact(self) -> bool:
        """The groups' sizes hardly change at all, though a row or two may be lost."""
        return self.is_alike and self.unsteadiness <= _ALL_BUT_FIXED

    @property
    def is_even(self) -> bool:
        """The groups at a visit are of one size, though not every visit has them all."""
        return self.balanced >= 0.9 and self.split >= (0.3 if self.group_size >= 2 else 0.9)


def follows_a_design(
    scope: Ints, visit: Ints, value: Ints, counts: Floats, *, words: bool, small_counts: bool
) -> bool:
    """Whether the values may name treatments, traits or stages. They are `words`, or numbers."""
    shared = np.bincount(visit)[visit] > 1
    recurs = _kinds_in(value, visit)[np.unique(value)].mean() >= 2
    scope, visit, value, counts = scope[shared], visit[shared], value[shared], counts[shared]
    pooled = Split.of(np.zeros_like(scope), visit, value)
    if pooled.visits == 1:
        repeated = pooled.group_size >= 2
        return (words and (repeated or pooled.values <= _FEW)) or (repeated and pooled.is_even)
    revisited = _kinds_in(recoded(scope), visit)[recoded(scope)] > 1
    splits = [pooled]
    if revisited.any():
        splits.append(Split.of(scope[revisited], visit[revisited], value[revisited]))
    if any(split.is_alike for split in splits):
        return True
    if recurs and pooled.is_even and (words or 2 * pooled.rounds <= pooled.visits):
        return True
    coverage = (
        max(split.coverage for split in splits if split.split >= 0.3) if pooled.split >= 0.3 else 0
    )
    if words:
        return coverage >= 0.98 or bool(
            recurs
            and spread(visit, value, counts) > _MARKED_DIFFERENCE
            and pooled.split >= 0.3
            and (coverage >= _SAME_GROUPS or pooled.group_size < 1.2)
        )
    in_blocks = (
        np.count_nonzero(np.diff(recoded(visit, value))) < 1.1 * len(value) / pooled.group_size
    )
    few = coverage >= 0.85 and splits[-1].values <= _FEW
    return few and (
        (in_blocks and pooled.group_size >= 2)
        or (not small_counts and spread(visit, value, counts) > _MARKED_DIFFERENCE)
    )


def spread(visit: Ints, value: Ints, counts: Floats) -> float:
    """How many times the counts of the highest group are those of the lowest, visit for visit."""
    visit, value = recoded(visit), recoded(value)
    usual = (np.bincount(visit, counts) / np.bincount(visit))[visit]
    levels = (np.bincount(value, counts) + 1) / (np.bincount(value, usual) + 1)
    return float(levels.max() / levels.min())


def differ(visit: Ints, value: Ints, counts: Floats) -> bool:
    """Whether the groups' counts differ markedly, and by more than their scatter would explain."""
    if spread(visit, value, counts) <= _MARKED_DIFFERENCE:
        return False
    visit, value, logs = recoded(visit), recoded(value), np.log1p(counts)
    errors = logs - (np.bincount(visit, logs) / np.bincount(visit))[visit]
    between = float((np.bincount(value, errors) ** 2 / np.bincount(value)).sum())
    groups, left = int(value.max()), len(value) - int(visit.max() + value.max()) - 1
    if left < 1:
        return True
    within = (float((errors**2).sum()) - between) / left
    # An F test, at three standard deviations of χ²: about 2% by chance.
    return between / groups > (1 + 3 * (2 / groups) ** 0.5) * within


def are_series_by_turns(scope: Ints, time: Floats, value: Ints, counts: Floats) -> bool:
    """Whether values that never share a visit still name series that run side by side."""
    groups = recoded(scope, value)
    visits = _kinds_in(groups, np.unique(time, return_inverse=True)[1])
    in_blocks = np.count_nonzero(np.diff(groups)) == groups.max()
    if not varies_within(scope, value) or np.median(visits) < (2 if in_blocks else 3):
        return False

    def steps(series: Ints) -> tuple[Floats, Floats, int]:
        order = np.lexsort((time, series))
        gaps = np.diff(time[order])
        onward = (np.diff(series[order]) == 0) & (gaps > 0)
        turns = np.count_nonzero(np.diff(groups[order])[onward])
        return np.abs(np.diff(np.log1p(counts[order])))[onward], gaps[onward], int(turns)

    (merged, merged_gaps, turns), (apart, gaps, _) = steps(scope), steps(groups)
    if turns <= groups.max() + 1:
        return False
    # Apart, either the counts run more smoothly, or the visits come more regularly.
    regular = gaps.std() / gaps.mean() < 0.4 * merged_gaps.std() / merged_gaps.mean()
    return bool(in_blocks or regular or apart.mean() < 0.7 * merged.mean())
