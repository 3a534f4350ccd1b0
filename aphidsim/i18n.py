"""Translation of the user's text through gettext catalogues."""

import gettext

from aphidsim.paths import RESOURCES
from aphidsim.subscripts import filled, symbols

LANGUAGES = {"en": "English", "zh_CN": "简体中文"}

_language = "en"
_catalogue = gettext.NullTranslations()


def set_language(code: str) -> None:
    global _language, _catalogue
    _language = code
    _catalogue = gettext.translation("aphidsim", RESOURCES / "locale", [code], fallback=True)


def language() -> str:
    return _language


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, mark its symbols, then fill its {placeholders}."""
    translated = _catalogue.gettext(text) if text else text
    return filled(translated, values) if values else symbols(translated)


def trn(one: str, many: str, n: int, /, **values: object) -> str:
    """As `tr`, choosing singular or plural by `n`, which also fills {n}."""
    return filled(_catalogue.ngettext(one, many, n), {"n": n, **values})


def msg(text: str) -> str:
    """Mark text that is defined at import, for `tr` to translate where it is shown."""
    return text
