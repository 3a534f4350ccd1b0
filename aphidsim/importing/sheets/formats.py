"""A file's sheets. Its format is told from its content, since endings often lie."""

import functools
import io
import re
import struct
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import PurePath
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from aphidsim.importing.sheets.cells import Sheet
from aphidsim.importing.sheets.delimited import read_text
from aphidsim.importing.sheets.markup import read_markup
from aphidsim.importing.sheets.ods import read_ods
from aphidsim.importing.sheets.xlsx import part_names, read_xlsx
from aphidsim.messages import message
from aphidsim.records.problems import InputError
from aphidsim.records.sources import MAX_BYTES, SourceFile, too_large

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"GIF8": "GIF",
    b"{\\rtf": "RTF",
    b"\x1f\x8b": "gzip",
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7-Zip",
    b"SQLite format": "SQLite",
}
_OTHER_ARCHIVES = {
    "word/document.xml": "Word",
    "ppt/presentation.xml": "PowerPoint",
    "xl/workbook.bin": "Excel xlsb",
    "Index/Document.iwa": "Numbers",
}
_ENDINGS = {
    "xlsx": (".xlsx", ".xlsm", ".xltx", ".xltm"),
    "xls": (".xls", ".xlt"),
    "ods": (".ods",),
    "csv": (".csv", ".tsv", ".txt", ".dat"),
    "html": (".html", ".htm", ".xml"),
}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, ParseError, ExpatError, EOFError, OSError),
    *(LookupError, ValueError, OverflowError, StopIteration, NotImplementedError, AssertionError),
)


# A table has too few words to tell 杨凌 from Thai, or Mühle from Big5. So text with only everyday
# Chinese characters, or only single accented letters, is tried as nothing else.
_LIKELY = (
    (rb"(?:[\x01-\x7f]++|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*+", ("gb18030", "cp949")),
    (rb"(?:[\x01-\x7f]++|[\x80-\xff](?![\x80-\xff]))*+", ("cp1252", "cp1250", "cp1254")),
)


@dataclass(frozen=True)
class Book:
    """`encoding` is set only if it was guessed."""

    format: str
    sheets: tuple[Sheet, ...]
    encoding: str | None = None

    def is_misnamed(self, name: str) -> bool:
        ending = PurePath(name).suffix.lower()
        return ending not in _ENDINGS[self.format] and any(ending in e for e in _ENDINGS.values())


@functools.lru_cache(maxsize=3)
def load_book(file: SourceFile, encoding: str | None = None) -> Book:
    """Cached, since every edit in the window reads the same file again."""
    name, content = file.name, file.content
    if len(content) > MAX_BYTES:
        raise too_large(name)
    if name.startswith(("~$", ".~lock.")) and len(content) < 1000:
        raise InputError(
            message(
                "“{name}” is only the lock file that a spreadsheet program keeps while a workbook "
                "is open. Choose the workbook itself.",
                name=name,
            )
        )
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise _not_a_table(name, kind)
    try:
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _zipped(name, content)
        if content.startswith(_COMPOUND_FILE):
            return _compound(name, content)
    except _DAMAGE as error:
        raise _damaged(name) from error
    return _text(name, content, encoding)


def _zipped(name: str, content: bytes) -> Book:
    from python_calamine import CalamineError

    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = archive.namelist()
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise too_large(name)
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise _protected(name)
    if "xl/workbook.xml" in part_names(archive):
        # A part may unpack to more than it declares. zipfile stops at that size; calamine may not.
        for part in parts:
            if "worksheets" not in part.lower():
                with archive.open(part) as stream:
                    while stream.read(1 << 22):
                        pass
        try:
            return Book("xlsx", tuple(read_xlsx(name, content, archive)))
        except CalamineError as error:
            raise _damaged(name) from error
    if "mimetype" in parts and b"spreadsheet" in archive.read("mimetype"):
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _protected(name)
        return Book("ods", tuple(read_ods(name, archive)))
    kinds = (kind for part, kind in _OTHER_ARCHIVES.items() if part in parts)
    raise _not_a_table(name, next(kinds, "zip"))


def _compound(name: str, content: bytes) -> Book:
    from xlrd import XLRDError
    from xlrd.compdoc import CompDocError

    from aphidsim.importing.sheets.xls import read_xls

    if any(s.encode("utf-16-le") in content for s in ("EncryptedPackage", "EncryptionInfo")):
        raise _protected(name)
    try:
        return Book("xls", tuple(read_xls(content)))
    except (XLRDError, CompDocError, TypeError, AttributeError) as error:
        if "encrypted" in str(error):
            raise _protected(name) from error
        if "WordDocument".encode("utf-16-le") in content:
            raise _not_a_table(name, "Word") from error
        raise _damaged(name) from error


def _decoded(content: bytes, encoding: str | None) -> tuple[str | None, str | None]:
    """The text, or None if it is none, and the encoding if that had to be guessed."""
    if encoding:
        try:
            return content.decode(encoding).lstrip("\ufeff"), None
        except (LookupError, ValueError) as error:
            problem = message("The file is not in the encoding “{name}”.", name=encoding)
            raise InputError(problem) from error
    import chardet

    likely = next((names for shape, names in _LIKELY if re.fullmatch(shape, content)), None)
    guess = chardet.detect(
        content,
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        max_bytes=len(content) or 1,
        no_match_encoding=likely[0] if likely else "cp1252",
        include_encodings=likely and (*likely, "ascii", "utf-8"),
    )["encoding"]
    if guess is None:
        # A stray control character is enough for it to take a short table for binary.
        text = content.decode("utf-8-sig", "replace")
        return None if "\ufffd" in text or not text.strip("\x00") else text, None
    is_sure = guess.lower().startswith(("ascii", "utf"))
    return content.decode(guess, "replace").lstrip("\ufeff"), None if is_sure else guess.lower()


def _text(name: str, content: bytes, encoding: str | None) -> Book:
    text, guessed = _decoded(content, encoding)
    if text is None:
        raise InputError(
            message(
                "“{name}” is neither a workbook nor a text table. It may be damaged, or have the "
                "wrong ending.",
                name=name,
            )
        )
    if not text or text.isspace():
        raise InputError(message("“{name}” is empty.", name=name))
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head|body)", text[:999], re.IGNORECASE):
        if sheets := read_markup(name, text):
            return Book("html", tuple(sheets), guessed)
        raise _not_a_table(name, "HTML/XML")
    if re.match(r'\s*(\[\s*)?\{\s*"', text[:999]):
        raise _not_a_table(name, "JSON")
    return Book("csv", (read_text(name, text),), guessed)


def _not_a_table(name: str, kind: str) -> InputError:
    return InputError(
        message(
            "“{name}” is really a {kind} file, not a workbook or table that can be read. "
            "Save the table as xlsx or csv.",
            name=name,
            kind=kind,
        )
    )


def _protected(name: str) -> InputError:
    return InputError(
        message(
            "“{name}” is protected by a password. Save a copy without one, and open that.",
            name=name,
        )
    )


def _damaged(name: str) -> InputError:
    return InputError(
        message(
            "“{name}” is damaged or truncated, as happens when a download or copy stops early. "
            "Copy it again, or save it afresh from the spreadsheet program.",
            name=name,
        )
    )
