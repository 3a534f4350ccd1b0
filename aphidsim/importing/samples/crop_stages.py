"""A table's crop stages: as numbers, as the range that each allows, and as typed."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.importing.parsing.numbers import MISSING_CODES, as_float, is_missing, looks_numeric
from aphidsim.importing.parsing.stages import Stage, parse_stage
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.samples.forms import FormMaker
from aphidsim.importing.sheets.cells import Cell, as_name
from aphidsim.importing.tables.context import ReadContext, example
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped, numbered
from aphidsim.messages import message
from aphidsim.records.forms import GROWTH_ROLES, Box
from aphidsim.records.problems import Answer, some

_INCHES = r"\binch|\bin\)?$"


def read_stages(
    part: Part, column: Column, form: FormMaker, context: ReadContext
) -> dict[str, NDArray[Any]]:
    typed = [
        cell
        for cell in dict.fromkeys(column.cells)
        if not (is_missing(cell) or as_float(cell) in MISSING_CODES)
    ]
    form.feekes = feekes = _is_feekes(part, column, typed, context)
    form.add(column, Box("crop_stage"))
    stages = {cell: parse_stage(cell, feekes) for cell in typed}
    cause = message("That is not a known crop stage. Use a Zadoks or BBCH number.")
    context.bad(part.sheet, column, column.places_of({c for c in typed if not stages[c]}), cause)
    named = [
        f"“{as_name(cell)}” = {stage.code:g}"
        for cell, stage in stages.items()
        if stage and (feekes or not looks_numeric(cell))
    ]
    if named:
        note = message("Crop stages were read as Zadoks numbers: {stages}.", stages=some(named, 20))
        context.note("conversion", note)

    def shown(cell: Cell) -> str | None:
        scale = "Feekes " if feekes and as_name(cell)[:1].isdigit() else ""
        return scale + as_name(cell) if stages.get(cell) else None

    distinct = [stages.get(cell) or Stage.exactly(np.nan) for cell in dict.fromkeys(column.cells)]
    code, low, high = np.array(distinct, dtype=float).reshape(-1, 3)[numbered(column.cells)].T
    found = {"crop_stage": code, "crop_stage_cell": context.packed(part.sheet, column)}
    if named:
        found |= {
            "stage_low": low,
            "stage_high": high,
            "stage_text": mapped(column.cells, shown, object),
        }
    return found


def read_growth(part: Part, form: FormMaker) -> dict[str, NDArray[Any]]:
    """True leaves, and the height in cm. What is no plain number leaves the growth unknown."""
    columns = {}
    for role in GROWTH_ROLES:
        if column := part.first(role):
            inches = role == "crop_height" and re.search(_INCHES, header_words(column.header))
            written = mapped(column.cells, lambda cell: max(as_float(cell) or 0, 0) or np.nan)
            form.add(column, box := Box(role, factor=2.54 if inches else 1), written)
            columns[role] = np.round(written * box.factor, 10)
    return columns


def _is_feekes(part: Part, column: Column, typed: list[Cell], context: ReadContext) -> bool:
    if context.options.stages:
        return context.options.stages == "feekes"
    if scale := re.search("feekes|zadok|bbch", column.header.lower()):
        return scale[0] == "feekes"
    bare = [cell for cell in typed if re.fullmatch(r"[\d.,]+", as_name(cell))]
    if not bare or not all(parse_stage(cell, feekes=True) for cell in bare):
        return False
    if any(as_name(cell).count(".") > 1 for cell in bare):
        return True
    # On Zadoks's scale, decimals are rare, and a crop below 9 is still underground.
    telling = [cell for cell in bare if (as_float(cell) or 0.5) % 1]
    if not telling and max(as_float(cell) or 0 for cell in bare) >= 10:
        telling = [cell for cell in bare if 1 < (as_float(cell) or 0) < 9]
    if not telling:
        return False
    index = list(column.cells).index(telling[0])
    question = message(
        "{cell} holds the crop stage “{text}”. On which scale are the stages?",
        **example(part.sheet, column, index),
    )
    answers = [Answer("Feekes", "feekes"), Answer(message("Zadoks or BBCH"), "zadoks")]
    raise context.ask(question, "stages", answers, [column.place(part.sheet, index)])
