"""Write the licences of all that goes into the bundle, from the build's own environment."""

import json
import platform
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from requirements import required

Notice = tuple[str, str]

_LICENCES = Path(__file__).parent / "licences"
_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)(?!.*\.pyc?$)", re.IGNORECASE)
_QT = """Qt and Qt for Python are used unchanged, as shared libraries that you may replace, under
the GNU Lesser General Public License 3. The Qt Company publishes their source, and the licences
of the code that they include, at https://download.qt.io and https://doc.qt.io."""


def _texts(files: Iterable[object]) -> str:
    return "\n\n".join(Path(str(f)).read_text(encoding="utf-8", errors="replace") for f in files)


def of_package(package: metadata.Distribution) -> Notice:
    files = [file.locate() for file in package.files or () if _LICENCE_FILE.match(file.name)]
    expression = package.metadata.get("License-Expression", "")
    text = f"{expression}\n\n{_texts(files)}".strip() or package.metadata.get("License")
    if not text:
        sys.exit(f"{package.name} states no licence.")
    return f"{package.name} {package.version}", text


def of_crates(package: metadata.Distribution) -> Iterator[Notice]:
    """A wheel lists the Rust code that is compiled into it in a CycloneDX bill of materials."""
    bills = [f for f in package.files or () if f.parent.name == "sboms" and f.suffix == ".json"]
    lines, names = [], set[str]()
    for bill in bills:
        for part in json.loads(bill.read_text(encoding="utf-8")).get("components", ()):
            if not part.get("purl", "").startswith("pkg:cargo/") or part.get("scope") == "excluded":
                continue
            terms = " AND ".join(map(_terms, part.get("licenses", ()))) or "not stated"
            authors = re.sub(r"\s*<[^>]*>", "", part.get("author", "")) or "its authors"
            lines.append(f"{part['name']} {part['version']}: {terms}. Copyright {authors}.")
            names.update(re.findall(r"[\w.+-]+", terms))
    if lines:
        known = [file for file in sorted(_LICENCES.glob("*.txt")) if file.stem in names]
        lines += ["", "Any licence whose text does not follow is at https://spdx.org/licenses."]
        lines += [f"\n--- {file.stem} ---\n\n{_texts([file])}" for file in known]
        yield f"Rust crates in {package.name}", "\n".join(lines)


def _terms(licence: dict) -> str:
    named = licence.get("license", {})
    return licence.get("expression") or named.get("id") or named.get("name", "not stated")


def of_python(prefix: Path) -> Iterator[Notice]:
    folders = (Path(sysconfig.get_path("stdlib")), prefix)
    files = [folder / name for name in ("LICENSE_PYTHON.txt", "LICENSE.txt") for folder in folders]
    if not (found := [file for file in files if file.exists()]):
        sys.exit(f"Python's licence is not in {prefix}.")
    yield f"Python {platform.python_version()}", _texts(found[:1])
    # conda keeps OpenSSL, the C++ runtime and the like in packages of their own.
    for file in sorted(prefix.glob("conda-meta/*.json")):
        record = json.loads(file.read_text(encoding="utf-8"))
        if record["name"] != "python" and record.get("subdir") != "noarch":
            folder = Path(record["extracted_package_dir"], "info/licenses")
            plain = [f for f in folder.rglob("*") if f.suffix.lower() not in (".docx", ".rtf")]
            text = _texts(f for f in sorted(plain) if f.is_file()) or record["license"]
            yield f"{record['name']} {record['version']}, which comes with Python", text


def notices() -> Iterator[Notice]:
    # PyInstaller's loader is in the bundle, but nothing that PyInstaller requires.
    names = {wanted.name for wanted, _ in required("aphidsim")} | {"pyinstaller"}
    packages = {package.name.lower(): package for package in map(metadata.distribution, names)}
    for _, package in sorted(packages.items()):
        yield of_package(package)
        yield from of_crates(package)
    yield from of_python(Path(sys.base_prefix))
    yield "Qt", f"{_QT}\n\n{_texts(_LICENCES / name for name in ('LGPL-3.0.txt', 'GPL-3.0.txt'))}"
    yield "Libraries inside Qt", _texts([_LICENCES / "inside-qt.txt"])
    if any(file.name.startswith("libicu") for file in metadata.files("PySide6-Essentials")):
        yield "ICU, which comes with Qt", _texts([_LICENCES / "icu.txt"])


if __name__ == "__main__":
    parts = [f"{title}\n{'=' * len(title)}\n\n{text}\n" for title, text in notices()]
    Path(sys.argv[1]).write_text("\n\n".join(parts), encoding="utf-8")
