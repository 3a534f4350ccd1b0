"""What a build takes to be needed, what it says of the licences, and what it refuses to ship."""

import importlib
import json
from importlib import metadata

import pytest


@pytest.fixture
def script(monkeypatch, pytestconfig):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "installer")
    return importlib.import_module


@pytest.fixture
def install(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)

    def install(name, *requires, files=()):
        folder = tmp_path / f"{name}-1.0.dist-info"
        lines = [f"Name: {name}", "Version: 1.0", *(f"Requires-Dist: {r}" for r in requires)]
        files = {"METADATA": "\n".join(lines), **dict(files)}
        for file, text in {
            "RECORD": "\n".join(f"{folder.name}/{f},," for f in files),
            **files,
        }.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(text, "utf-8")
        return metadata.PathDistribution(folder)

    return install


def test_requirements_follow_extras_and_conditions_and_name_what_is_missing(script, install):
    install("top", "middle[more]", "never; os_name == 'none'", "tool; extra == 'dev'")
    install("middle", "top", "absent>=2; extra == 'more'")
    found = {
        wanted.name: bool(package) for wanted, package in script("requirements").required("top")
    }
    assert found == {"top": True, "middle": True, "absent": False}


def test_a_wheels_rust_crates_are_listed_with_their_licences(script, install):
    used = {"purl": "pkg:cargo/used", "name": "used", "version": "2", "author": "Its team <a@b>"}
    used["licenses"] = [{"expression": "MIT AND Novel-1.0"}]
    parts = [used, used | {"name": "builder", "scope": "excluded"}, {"name": "not-rust"}]
    package = install("wheel", files={"sboms/a.json": json.dumps({"components": parts})})
    ((title, text),) = script("notices").of_crates(package)
    assert title == "Rust crates in wheel"
    assert text.startswith("used 2: MIT AND Novel-1.0. Copyright Its team.\n\n")
    assert "Permission is hereby granted" in text
    assert "Apache" not in text


def test_a_package_with_no_licence_stops_the_build(script, install):
    with pytest.raises(SystemExit, match="silent states no licence"):
        script("notices").of_package(install("silent"))


def test_condas_python_gives_its_own_licence_and_those_of_its_libraries(
    script, tmp_path, monkeypatch
):
    monkeypatch.setattr("sysconfig.get_path", lambda _: tmp_path / "Lib")
    record = {"name": "openssl", "version": "3", "extracted_package_dir": str(tmp_path / "ssl")}
    for file, text in {
        "LICENSE_PYTHON.txt": "Python's terms",
        "conda-meta/openssl.json": json.dumps(record),
        "ssl/info/licenses/LICENSE.txt": "OpenSSL's terms",
    }.items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(text, "utf-8")
    texts = [text for _, text in script("notices").of_python(tmp_path)]
    assert texts == ["Python's terms", "OpenSSL's terms"]


@pytest.mark.parametrize(
    ("name", "header"), [("ICUUC.dll", b"MZ"), ("user32.dll", b"MZ Wine builtin DLL")]
)
def test_a_library_that_is_for_wine_stops_the_build(script, tmp_path, name, header):
    for file in ("stand-ins/icuuc.dll", "bundle/inner/Qt6Core.dll"):
        (tmp_path / file).parent.mkdir(parents=True)
        (tmp_path / file).write_bytes(b"MZ")
    python = script("cross").WindowsPython(None, tmp_path, ())
    python.require_nothing_of_wine(tmp_path / "bundle")
    (tmp_path / "bundle/inner" / name).write_bytes(header)
    with pytest.raises(SystemExit, match="for Wine alone"):
        python.require_nothing_of_wine(tmp_path / "bundle")
