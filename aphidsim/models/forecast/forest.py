"""Analogues of today, found by a quantile regression forest.

Only the branch that today falls in is grown, so there is no forest to fit or to keep.
"""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models import SEED
from aphidsim.models.jit import kernel

_TREES = 48
_LARGEST_SAMPLE = 400
_SAMPLED_SHARE = 0.7
_SPLITS_TRIED = 3
_LEAF_WEIGHT = 4.0
_CHANCES = 2**16
_CHANCE = np.random.default_rng(SEED).random(_CHANCES)


def likeness(features: Floats, today: Floats, outcome: Floats, weights: Floats) -> Floats:
    """Each case's share, of 1 in all. `features` has a row per feature and a column per case."""
    return _grow(np.ascontiguousarray(features), today, outcome, weights, _CHANCE)


@kernel()
def _grow(
    features: Floats, today: Floats, outcome: Floats, weights: Floats, chance: Floats
) -> Floats:
    cases, weighted = len(outcome), weights * outcome
    # Unsigned, so that the loops need not allow for an index from the end.
    shares, inside = np.zeros(cases), np.zeros(cases, np.uint32)
    sampled = min(max(int(_SAMPLED_SHARE * cases), 1), _LARGEST_SAMPLE)
    used = 0
    for _ in range(_TREES):
        size, weight, total = sampled, 0.0, 0.0
        for place in range(size):
            inside[place] = int((place + chance[(used + place) % _CHANCES]) * cases / size)
            weight += weights[inside[place]]
            total += weighted[inside[place]]
        used += size
        while True:
            best_gain, best, tried = -1.0, (0, 0.0, weight, total), 0
            for _ in range(3 * _SPLITS_TRIED):
                feature = int(chance[used % _CHANCES] * len(today))
                one = inside[int(chance[(used + 1) % _CHANCES] * size)]
                other = inside[int(chance[(used + 2) % _CHANCES] * size)]
                used += 3
                cut = (features[feature, one] + features[feature, other]) / 2
                side, near, near_total = today[feature] <= cut, 0.0, 0.0
                for place in range(size):
                    case = inside[place]
                    is_near = (features[feature, case] <= cut) == side
                    near += is_near * weights[case]
                    near_total += is_near * weighted[case]
                if near < _LEAF_WEIGHT or weight - near < 1:
                    continue
                gain = (near_total - near * total / weight) ** 2 / (near * (weight - near))
                if gain > best_gain:
                    best_gain, best = gain, (feature, cut, near, near_total)
                tried += 1
                if tried == _SPLITS_TRIED:
                    break
            if not tried:
                break
            feature, cut, weight, total = best
            side, kept = today[feature] <= cut, 0
            for place in range(size):
                case = inside[kept] = inside[place]
                kept += (features[feature, case] <= cut) == side
            size = kept
        for place in range(size):
            shares[inside[place]] += weights[inside[place]] / (weight * _TREES)
    return shares
