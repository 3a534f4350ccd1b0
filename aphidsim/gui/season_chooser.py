"""The one field-and-season chooser that serves every tab."""

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QListView

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import tooltip
from aphidsim.i18n import tr
from aphidsim.records.season import Season

_SEARCH_FROM = 20


class SeasonChooser(QComboBox):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._seasons: tuple[Season, ...] = ()
        self._labels: object = None
        self._names = QStringListModel(self)
        self.setView(QListView(uniformItemSizes=True))
        self.setModel(self._names)
        self.setAccessibleName(tr("Field and season"))
        self.setToolTip(tooltip(tr("The field and season that every tab shows")))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(24)
        self.setMaxVisibleItems(24)
        self.setInsertPolicy(self.InsertPolicy.NoInsert)
        self.activated.connect(lambda index: session.choose(self._seasons[index]))
        session.changed.connect(self._follow)
        self._follow()

    def step(self, by: int) -> None:
        if self._seasons:
            self._session.choose(self._seasons[(self.currentIndex() + by) % len(self._seasons)])

    def _follow(self) -> None:
        seasons, chosen = self._session.study.survey.seasons, self._session.season
        self._seasons, labels = seasons, [(season.site, season.season) for season in seasons]
        if labels != self._labels:
            self._labels = labels
            self._names.setStringList([season.name for season in seasons])
            self.setEditable(len(seasons) >= _SEARCH_FROM)
            if completer := self.completer():
                completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
                completer.setFilterMode(Qt.MatchFlag.MatchContains)
        has_fields = self._session.study.records.fields
        self.setPlaceholderText(tr("No counts yet") if has_fields else tr("No data open"))
        self.setEnabled(bool(seasons))
        self.setCurrentIndex(-1 if chosen is None else seasons.index(chosen))
