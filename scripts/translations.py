"""Bring each language's .po file up to date with the code, and compile it.

    python -m scripts.translations

Then translate the strings that it lists as missing, and run it again.
"""

import ast
import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, mofile, pofile

from aphidsim.files import write_bytes
from aphidsim.i18n import LANGUAGES
from aphidsim.study.thresholds.presets import shipped_presets

CHECKOUT = Path(__file__).resolve().parents[1]
TRANSLATED = [code for code in LANGUAGES if code != "en"]
_TEXTS_TAKEN = {"tr": 1, "msg": 1, "trn": 2, "message": 1, "plural_message": 2}


def po_file(code: str) -> Path:
    return CHECKOUT / "resources" / "locale" / code / "LC_MESSAGES" / "aphidsim.po"


def read_po(code: str) -> Catalog:
    return pofile.read_po(io.BytesIO(po_file(code).read_bytes()), locale=code)


def lookups() -> Iterator[tuple[str, list[ast.expr]]]:
    """The file and the text arguments of each call that translates or marks a string."""
    package = CHECKOUT / "aphidsim"
    for file in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        nodes = ast.walk(ast.parse((package / file).read_bytes()))
        calls = (node for node in nodes if isinstance(node, ast.Call))
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            if taken := _TEXTS_TAKEN.get(getattr(call.func, "id", "")):
                yield file, call.args[:taken]


def strings_in_code() -> Catalog:
    found = Catalog()
    for file, arguments in lookups():
        texts = tuple(str(text.value) for text in arguments if isinstance(text, ast.Constant))
        if any(texts):
            # No line numbers, so that an edit elsewhere in a file leaves the catalogue alone.
            found.add(texts if len(texts) > 1 else texts[0], locations=[(file, 0)])
    for name, preset in shipped_presets().items():
        for text in filter(None, preset.sentences):
            found.add(text, locations=[(f"{name}.toml", 0)])
    return found


def missing(catalogue: Catalog) -> list[object]:
    def forms(text: object) -> tuple[object, ...]:
        return tuple(text) if isinstance(text, tuple | list) else (text,)

    return [m.id for m in catalogue if m.id and (m.fuzzy or not all(forms(m.string)))]


def compiled(catalogue: Catalog) -> bytes:
    stream = io.BytesIO()
    mofile.write_mo(stream, catalogue)
    return stream.getvalue()


def save(code: str, catalogue: Catalog) -> None:
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "10% of" for a placeholder.
    stream = io.BytesIO()
    pofile.write_po(stream, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
    write_bytes(po_file(code), stream.getvalue())
    write_bytes(po_file(code).with_suffix(".mo"), compiled(read_po(code)))


if __name__ == "__main__":
    for code in TRANSLATED:
        catalogue = read_po(code)
        catalogue.update(strings_in_code(), no_fuzzy_matching=True, update_creation_date=False)
        save(code, catalogue)
        print(f"{code}: {len(catalogue)} strings; missing:", *missing(catalogue), sep="\n")
