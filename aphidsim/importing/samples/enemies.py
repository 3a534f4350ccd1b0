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
from aphidsim.records.problems import quoted, some
from aphidsim.records.season import ITEMS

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
    based = {
        c: _on_basis(c, own, part, counts, context) for c, own in values.items() if c not in repeats
    }
    if not based:
        return {}
    total = counts.reader.sum([(c, own * weights[kinds[c]]) for c, (own, _) in based.items()])
    if [kinds[column] for column in based] != ["enemies"]:
        terms = some(f"“{c.name}” × {text.number(weights[kinds[c]])}" for c in based)
        context.note("conversion", message("Enemy units are the sum of {terms}.", terms=terms))
    known = all(is_known for _, is_known in based.values())
    return {
        "enemies": total,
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


def _on_basis(
    column: Column, values: Floats, part: Part, counts: Counts, context: ReadContext
) -> tuple[Floats, bool]:
    """The enemies on the aphids' basis, where the file tells how to get there, and if it does."""
    own, many, unit = count_unit(column.header), so_many(column.header), counts.unit
    of_aphids = part.counts[0].header
    known = header_words(column.header) == "enemies"
    if unit not in ITEMS and own == "other":
        # Any two odd units are both "other", so the headers must end alike.
        ends = (header_words(header).split()[::-1] for header in (column.header, of_aphids))
        shared = len(
            list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(*ends, strict=False)))
        )
        if shared > 1:
            return values, True
    elif own is None and many is None and counts.divisor is not None:
        return values / counts.divisor, unit in ITEMS or "aphids" in part.roles
    if many and own != "per-100-stems":
        values, own = values / many.number, many.unit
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
        values, own = values / counts.examined, "per-stem"
    elif own is None or unit is None:
        return values, known
    else:
        known = True
        if own == unit != "other":
            return values, True
    if own in ITEMS and unit in ITEMS and ("per-leaf" in (own, unit)) == (own == unit):
        note = message("“{column}” was put on the same basis as the aphids.", column=column.name)
        context.note("conversion", note)
        return values * ITEMS[unit] / ITEMS[own], known and ("per-plant" in (own, unit)) == (
            own == unit
        )
    note = message(
        "“{column}” is not on the same basis as the aphids, and was used as it stands.",
        column=column.name,
    )
    context.note("warning", note)
    return values, False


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
