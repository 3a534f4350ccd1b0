"""The commands on a full disk, in a read-only install, and beside the user's only data."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.importing.choices import with_corrections
from aphidsim.importing.refresh import draft_of
from aphidsim.records.sources import Correction, SourceFile
from aphidsim.study.commands.opening import study_from
from aphidsim.study.storage.archive import save_study
from tests.support.cases import run
from tests.support.sheets import workbook

ROWS = [["Date", "Aphids per stem"], ["2024-05-03", 1], ["2024-05-10", 9]]
TEXT = "Date,Aphids per stem\n2024-05-03,1\n2024-05-10,9\n"


@pytest.mark.parametrize("since", ["the same", "changed", "renamed"])
def test_a_report_never_replaces_the_workbook_of_a_copied_folder(tmp_path, capsys, since):
    (first := tmp_path / "first").mkdir()
    (first / "counts.xlsx").write_bytes(workbook({"A": ROWS}).content)
    save_study(study_from(first / "counts.xlsx", {}), first / "a.aphidsim")
    target = Path(shutil.copytree(first, tmp_path / "copy")) / "counts.xlsx"
    if since == "changed":
        target.write_bytes(workbook({"A": [*ROWS, ["2024-05-17", 20]]}).content)
    elif since == "renamed":
        target = target.rename(target.with_stem("week 20"))
    before = target.read_bytes()
    said = run(capsys, "analyse", target.with_name("a.aphidsim"), "--report", target)
    assert "holds the data" in said
    assert target.read_bytes() == before


def test_reloading_takes_up_corrections_that_were_not_finished(tmp_path):
    (counts := tmp_path / "counts.csv").write_text(TEXT)
    study = study_from(counts, {})
    counts.write_text(TEXT + "2024-05-17,2O\n2024-05-24,3O\n")
    draft = draft_of(study.records, study.records.imports[0], SourceFile.open(counts))
    draft = with_corrections(draft, [Correction("", 3, 1, "20")])
    save_study(replace(study, draft=draft), saved := tmp_path / "a.aphidsim")
    assert "not in use yet" in " ".join(api.read(saved)["notes"])
    counts.write_text(TEXT + "2024-05-17,2O\n2024-05-24,30\n")
    assert api.read(saved, reload=True)["seasons"][0]["aphids"] == [1, 9, 20, 30]


@pytest.mark.parametrize("depth", [600, 100_000])
def test_an_id_nested_too_deeply_gets_a_message(tmp_path, capsys, depth):
    nested = "[" * depth + "]" * depth
    (cases := tmp_path / "cases.json").write_text(f'{{"cases": [{{"id": {nested}, "kind": "x"}}]}}')
    status = main(["run", str(cases)])
    out, error = capsys.readouterr()
    assert (
        "not valid JSON" in error if status else "nested" in json.loads(out)["results"][0]["error"]
    )


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_gets_a_message(tmp_path):
    (counts := tmp_path / "counts.csv").write_text(TEXT)
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "aphidsim", "read", counts]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "The disk is full" in done.stderr


@pytest.mark.parametrize("arguments", [["read"], ["analyse"], ["analyse", "--site", "other"]])
def test_a_field_s_name_cannot_steer_the_terminal(tmp_path, capsys, arguments):
    (counts := tmp_path / "a.csv").write_text("Date,Field,Aphids\n2024-05-03,\x1b[2JNorth\x07,1\n")
    main([arguments[0], str(counts), *arguments[1:]])
    printed = "".join(capsys.readouterr())
    assert "North" in printed
    assert not {"\x1b", "\x07"} & set(printed)


def test_kernels_are_compiled_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from aphidsim.models import stiff
    from aphidsim.models.jit import kernel

    def read_only(_):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)

    def doubled(x):
        return 2 * x

    def still(u, v, constants):
        return (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0), (1.0, 1.0, 1.0)

    assert kernel()(doubled)(4) == 8
    assert stiff.system(still).address
