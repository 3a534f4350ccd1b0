import contextlib
import os
import threading
import time

import pytest
from hypothesis import settings

# On Windows the offscreen platform finds no fonts.
os.environ.setdefault("QT_QPA_PLATFORM", "windows" if os.name == "nt" else "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolated(tmp_path_factory, monkeypatch):
    """Each test has its own preferences, speaks English, and leaves no thread behind."""
    from aphidsim.i18n import set_language

    monkeypatch.setenv("APHIDSIM_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("APHIDSIM_LANGUAGE", "en")
    before = set(threading.enumerate())
    yield
    set_language("en")
    started = set(threading.enumerate()) - before
    assert not [t for t in started if not isinstance(t, threading._DummyThread)]


@pytest.fixture(scope="session")
def styled_app(qapp):
    from aphidsim.gui import appearance

    appearance.set_up("light")
    return qapp


@pytest.fixture
def show(styled_app, qtbot):
    """Shows a widget at the window's size; afterwards checks that no window is left over."""
    from scripts.driver import wait_while

    before, shown = set(styled_app.topLevelWidgets()), []

    def show(widget):
        shown.append(widget)
        widget.resize(1276, 650)
        widget.show()
        return widget

    yield show
    for widget in shown:
        widget.hide()
        widget.deleteLater()
    wait_while(lambda: False)
    assert not [w for w in set(styled_app.topLevelWidgets()) - before if w.isVisible()]


@pytest.fixture
def open_page(show):
    """Opens one kind of page on a study, and waits for its first result."""
    from aphidsim.gui.session import Session
    from tests.support.controls import settle

    def open_page(kind, study=None):
        return settle(show(kind(Session(study))))

    return open_page


@pytest.fixture
def save_to(monkeypatch, tmp_path):
    """Answers the next Save dialogs with a file of this name."""

    def save_to(name):
        path = tmp_path / name
        chooser = "PySide6.QtWidgets.QFileDialog.getSaveFileName"
        monkeypatch.setattr(chooser, lambda *_: (str(path), ""))
        return path

    return save_to


@pytest.fixture
def open_from(monkeypatch):
    """Answers the next Open dialogs with this file."""
    chooser = "PySide6.QtWidgets.QFileDialog.getOpenFileName"
    return lambda path: monkeypatch.setattr(chooser, lambda *_: (str(path), ""))


@pytest.fixture
def window(show, monkeypatch):
    """Each new study in it starts with the Chinese wheat preset, as if the user had chosen it."""
    from aphidsim.gui.window import MainWindow
    from tests.support.controls import settle
    from tests.support.seasons import on_wheat

    monkeypatch.setattr("aphidsim.gui.session._in_usual_region", on_wheat)
    return settle(show(MainWindow()))


@pytest.fixture
def answer(monkeypatch):
    """Answers every question in one way, and lists those asked."""
    from aphidsim.gui import dialogs

    def answer(key):
        asked = []
        monkeypatch.setattr(dialogs, "ask", lambda _, text, *a, **k: asked.append(text) or key)
        return asked

    return answer


@pytest.fixture
def held(monkeypatch):
    """Within `with held(start):`, the Data tab is still reading the file that `start` gave it."""
    from aphidsim.gui.tabs.data import import_preview
    from scripts.driver import pump

    reading, go_on, read = threading.Event(), threading.Event(), import_preview.try_import

    def slowly(*arguments):
        reading.set()
        assert go_on.wait(60)
        return read(*arguments)

    @contextlib.contextmanager
    def held(start):
        monkeypatch.setattr(import_preview, "try_import", slowly)
        start()
        deadline = time.monotonic() + 60
        while not reading.wait(0.002):
            assert time.monotonic() < deadline
            pump()
        try:
            yield
        finally:
            go_on.set()

    return held


@pytest.fixture
def weather_server(monkeypatch):
    """Takes every request for weather, with no proxy, no key and no pause between tries."""
    from tests.support.weather_server import serving

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("APHIDSIM_OPEN_METEO_KEY", raising=False)
    monkeypatch.setattr("aphidsim.study.weather.fetch.connection.PAUSES", (0, 0))
    with serving() as server:
        monkeypatch.setenv("APHIDSIM_WEATHER_URL", server.url)
        yield server
