"""A table's natural enemies, as enemy units on the basis of its aphids."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.importing.parsing.units import count_unit, effort_unit, so_many
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS, header_words
from aphidsim.importing.samples.counts import Counts
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.summing import adds_up
from aphidsim.importing.tables.table import Column
from aphidsim.messages import message
from aphidsim.records.forms import Box
from aphidsim.records.problems import quoted, some
from aphidsim.records.samples import ENEMY_UNIT
from aphidsim.records.season import CATCHES, ITEMS
from aphidsim.records.units import enemy_conversion

# What the tidy workbook puts after a kind of enemy, which is on the basis of its aphids.
SAME_BASIS = "(same basis)"
_LADYBIRDS = ("ladybirds", "small_ladybirds", "scymnus")


def read_enemies(part: Part, counts: Counts, context: ReadContext) -> dict[str, NDArray[Any]]:
    """`enemies` with their evidence, or nothing."""
    weights = {"enemies": 1.0, **_weights(context)}
    kinds = {c: role for role in weights for c in part.columns(role) if c.sample(1)}
    values = {column: counts.reader.read(column) for column, role in kinds.items() if weights[role]}
    chosen = dict(context.options.columns)
    if repeats := [c for c in values if kinds[c] not in chosen and _repeats(c, values, kinds)]:
        note = message(
            "{columns} only add up or flag other enemies, and were left out.",
            columns=quoted(column.name for column in repeats),
        )
        context.note("left-out", note)
    if unweighted := [column.name for column in kinds if column not in values]:
        note = message(
            "{columns} have a weight of 0 enemy units, and were left out.",
            columns=quoted(unweighted),
        )
        context.note("left-out", note, option="enemy_weights")
    based = {c: _basis(c, part, counts, context) for c in values if c not in repeats}
    if not based:
        return {}
    terms_of_sum, evidence = [], dict[str, Floats]()
    # Where all count as ladybirds, their sum says everything.
    mixed = any(weights[kinds[c]] != 1 or kinds[c] in ("spiders", "mummies") for c in based)
    for column, (factor, per_effort, _) in based.items():
        kind, weight = kinds[column] * mixed, weights[kinds[column]]
        box = Box("enemies", "", factor * weight, 0, per_effort, enemy=kind, weight=weight)
        counts.offer(column, box, values[column])
        terms_of_sum.append((column, counts.scaled(values[column], box)))
        for name, term in box.evidence(terms_of_sum[-1][1]).items() if mixed else ():
            evidence[name] = evidence.get(name, 0) + np.nan_to_num(term)
    total = counts.reader.sum(terms_of_sum)
    if [kinds[column] for column in based] != ["enemies"]:
        terms = some(f"“{c.name}” × {text.number(weights[kinds[c]])}" for c in based)
        context.note("conversion", message("Enemy units are the sum of {terms}.", terms=terms))
    known = all(is_known for *_, is_known in based.values())
    units = {count_unit(column.header) for column in based}
    own_unit = units.pop() if counts.unit is None and len(units) == 1 else None
    return {
        **({ENEMY_UNIT: np.full(len(total), own_unit, dtype=object)} if own_unit in ITEMS else {}),
        "enemies": total,
        **{name: np.where(np.isnan(total), np.nan, sums) for name, sums in evidence.items()},
        "enemies_known": np.full(len(total), float(known)),
        "enemies_cell": context.packed(part.sheet, next(iter(based))),
    }


def _repeats(column: Column, values: dict[Column, Floats], kinds: dict[Column, str]) -> bool:
    """Whether its values prove it to be a total of other columns, or a flag for them."""
    own, others = values[column], [other for other in values if other is not column]
    alike = [
        c for c in others if kinds[c] == kinds[column] or {kinds[c], kinds[column]} <= {*_LADYBIRDS}
    ]
    if any(len(group) > 1 and adds_up(column, group) for group in (alike, others)):
        return True
    found = np.nansum([values[other] for other in alike] or [own], axis=0)
    flags = np.isin(own[np.isfinite(own)], (0, 1)).all() and np.array_equal(own > 0, found > 0)
    return bool(alike and flags and np.count_nonzero(found > 1) > 1)


def _basis(
    column: Column, part: Part, counts: Counts, context: ReadContext
) -> tuple[float, bool, bool]:
    """How to put the enemies on the aphids' basis: a factor, whether to divide by the effort too,
    and whether the file shows that this gets there.
    """
    factor, per_effort = 1.0, False
    own, many, unit = count_unit(column.header), so_many(column.header), counts.unit
    of_aphids = part.counts[0].header
    known = header_words(column.header) == "enemies" or column.header.endswith(SAME_BASIS)
    if unit not in ITEMS and own in CATCHES:
        # Any two odd units are both "other", so the headers must end alike.
        ends = (header_words(header).split()[::-1] for header in (column.header, of_aphids))
        shared = len(
            list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(*ends, strict=False)))
        )
        if shared > 1:
            return factor, per_effort, True
    elif own is None and many is None and counts.divisor is not None:
        return factor, True, unit in ITEMS or "aphids" in part.roles
    if many and own != "per-100-stems":
        factor, own = 1 / many.number, many.unit
    effort = part.first("effort")
    if (
        own is None
        and effort
        and counts.examined is not None
        and count_unit(of_aphids) in ITEMS
        and effort_unit(effort.header) in ITEMS
    ):
        # They may have been typed per 100 stems already, which only a sample of 100 leaves moot.
        known = bool((counts.examined[np.isfinite(counts.examined)] == ITEMS.get(unit or "")).all())
        per_effort, own = True, "per-stem"
    elif own is None or unit is None:
        return factor, per_effort, known
    else:
        known = True
        if own == unit != "other":
            return factor, per_effort, True
    if basis := enemy_conversion(own, unit):
        note = message("“{column}” was put on the same basis as the aphids.", column=column.name)
        context.note("conversion", note)
        return factor * basis[0], per_effort, known and basis[1]
    note = message(
        "“{column}” is not on the same basis as the aphids, and was used as it stands.",
        column=column.name,
    )
    context.note("warning", note)
    return factor, per_effort, False


def _weights(context: ReadContext) -> dict[str, float]:
    weights = dict(ENEMY_WEIGHTS)
    for name, weight in context.options.enemy_weights:
        kind = next(
            (k for k in weights if k.startswith(name.lower().replace("mummy", "mummi"))), None
        )
        if kind is None or not 0 <= weight < np.inf:
            problem = message(
                "An enemy's weight needs one of {kinds}, and a number of 0 or more.",
                kinds=", ".join(ENEMY_WEIGHTS),
            )
            raise context.refuse(problem, "enemy_weights")
        weights[kind] = weight
    return weights
