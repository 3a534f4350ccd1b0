"""The open doubts, and typing that is not in use, each with the buttons that settle it."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from aphidsim.gui.tabs.data.account import Account
from aphidsim.gui.widgets.basic import Label, button, literal
from aphidsim.gui.widgets.rows import Rows
from aphidsim.i18n import tr, trn
from aphidsim.importing import edits
from aphidsim.importing.samples.added import why_lost, why_unfinished, why_unplaced
from aphidsim.records.problems import Doubt
from aphidsim.records.season import Season
from aphidsim.records.sources import Inputs

_MOST_SHOWN = 30
_FEW = 2
_IN_USE = ("used", "same")
Row = list[QWidget | None]


class Doubts(Rows):
    """`pointed_at` gives a Doubt to look at, and `settled` a function from Inputs to new ones."""

    pointed_at = Signal(object)
    settled = Signal(object)

    def __init__(self) -> None:
        super().__init__(0, 6.2)
        self._shown: object = None

    def show_doubts(
        self, doubts: list[tuple[Season, Doubt]], account: Account | None, chosen: Season | None
    ) -> None:
        if self._shown == (doubts, account, chosen):
            return
        self._shown = doubts, account, chosen
        # The enemies' basis is one doubt for the whole file.
        once = {
            doubt.kind if not doubt.subject else doubt: (season, doubt)
            for season, doubt in sorted(doubts, key=lambda pair: pair[0] is chosen)
            if doubt.kind != "unplaced"
        }
        listed = sorted(once.values(), key=lambda pair: pair[0] is not chosen)
        rows = list(self._unused(account, chosen) if account else ())
        if account and len(rows) > _FEW:
            said = tr("{n} values that you typed are not in use.", n=len(rows))
            forget = partial(_without_unused, account=account)
            hint = tr("Remove what you typed")
            rows.insert(
                0, [Label(said, "heading"), None, self._button(tr("Forget them all"), hint, forget)]
            )
        rows += [self._doubted(doubt) for _, doubt in listed[:_MOST_SHOWN]]
        if (more := len(listed) - _MOST_SHOWN) > 0:
            rows.append([Label(trn("{n} more doubt.", "{n} more doubts.", more), "note")])
        self.show_rows(rows)

    def _button(self, label: str, hint: str, change: Callable[[Inputs], Inputs]) -> QWidget:
        return button(literal(label), hint, lambda: self.settled.emit(change))

    def _doubted(self, doubt: Doubt) -> Row:
        said = (
            tr("{name}: {text}", name=doubt.site, text=doubt)
            if doubt.site and doubt.subject
            else str(doubt)
        )
        hint = tr("Type over the cell to mend it")
        go = (
            button(
                tr("Go to {cell}", cell=doubt.cells[0].address),
                hint,
                lambda: self.pointed_at.emit(doubt),
            )
            if doubt.cells
            else None
        )
        labels = {"enemy-basis": tr("They were"), "last-count": tr("Go on without it")}
        confirm = partial(edits.with_confirmed, doubt=doubt)
        right = self._button(
            labels.get(doubt.kind, tr("It is right")),
            tr("Confirm it, and clear this doubt"),
            confirm,
        )
        return [Label(f"⚠ {said}", "warning"), go, right]

    def _unused(self, account: Account, chosen: Season | None) -> Iterator[Row]:
        forget, hint = tr("Forget it"), tr("Remove what you typed")
        for file, own in enumerate(account.reading.files):
            for lost in own.context.options.lost:
                settle = partial(edits.with_lost_settled, file=file, lost=lost)
                mine = (
                    None
                    if lost.now is None
                    else self._button(
                        tr("Use mine"),
                        tr("Read your value in place of the file's"),
                        partial(settle, use=True),
                    )
                )
                yield [
                    Label(f"⚠ {why_lost(lost)}", "warning"),
                    mine,
                    self._button(forget, hint, partial(settle, use=False)),
                ]
            for row in own.context.options.unfinished:
                drop = self._button(forget, hint, partial(edits.without_unfinished, row=row))
                yield [Label(f"⚠ {why_unfinished(row)}", "warning"), None, drop]
            for count, fate in own.fates.items():
                if fate in _IN_USE:
                    continue
                move = None
                if chosen and fate != "in-file":
                    to = tr(
                        "Use it as typed for {name}, in the unit “{unit}”",
                        name=chosen.name,
                        unit=chosen.unit_label,
                    )
                    move = self._button(
                        tr("Give it to this field"),
                        to,
                        partial(edits.with_count_moved, count=count, season=chosen),
                    )
                drop = self._button(forget, hint, partial(edits.without_count, count=count))
                yield [Label(f"⚠ {why_unplaced(count, fate)}", "warning"), move, drop]


def _without_unused(inputs: Inputs, account: Account) -> Inputs:
    for file, own in enumerate(account.reading.files):
        for lost in own.context.options.lost:
            inputs = edits.with_lost_settled(inputs, file, lost, use=False)
        for count in (count for count, fate in own.fates.items() if fate not in _IN_USE):
            inputs = edits.without_count(inputs, count)
    return edits.with_options(inputs, 0, unfinished=())
