"""Whatever goes wrong in a save, the earlier file stays whole and the message says what to do."""

import errno
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aphidsim.errors import AphidSimError
from aphidsim.files import safe_name, write_bytes
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.study import Study

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits, users or locks")
SAVE = """
import os, sys, zipfile
from aphidsim.errors import AphidSimError
from aphidsim.study.storage.archive import save_study
from aphidsim.study.study import Study
import encodings.cp437
{trouble}
try:
    save_study(Study(credit="later " + os.urandom(20_000).hex()), sys.argv[1])
except AphidSimError as error:
    print(ascii(str(error)))
"""
PAUSE_AFTER_FIRST_MEMBER = """
write = zipfile.ZipFile.writestr
def pausing(archive, *arguments, **options):
    write(archive, *arguments, **options)
    archive.fp.flush()
    print("half way", flush=True)
    sys.stdin.read()
zipfile.ZipFile.writestr = pausing
"""
NOT_AS_ROOT = "os.geteuid() or os.setuid(65534)"


@pytest.fixture
def earlier():
    """A saved study, in a folder that any user may enter."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        path = Path(folder) / "a.aphidsim"
        save_study(Study(credit="earlier"), path)
        path.chmod(0o666)
        yield path


def start(code, path):
    command, pipe = [sys.executable, "-c", code, str(path)], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)


def message_of_save(path, trouble):
    with start(SAVE.format(trouble=trouble), path) as process:
        return process.communicate()[0]


def assert_untouched(path):
    assert open_study(path).credit == "earlier"
    assert list(path.parent.iterdir()) == [path]


def test_a_process_killed_mid_save(earlier):
    with start(SAVE.format(trouble=PAUSE_AFTER_FIRST_MEMBER), earlier) as process:
        assert process.stdout.readline() == "half way\n"
        process.kill()
    assert open_study(earlier).credit == "earlier"
    save_study(Study(credit="next"), earlier)
    assert open_study(earlier).credit == "next"


@posix_only
def test_a_disk_that_fills_while_writing(earlier):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    assert "The disk is full. Free some space" in message_of_save(earlier, limit)
    assert_untouched(earlier)


def test_a_disk_that_says_it_is_full_only_at_the_end(earlier, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(AphidSimError, match=r"a\.aphidsim” was not saved. The disk is full"):
        save_study(Study(), earlier)
    assert_untouched(earlier)


@posix_only
@pytest.mark.parametrize("what", ["folder", "file"])
def test_a_read_only_target(earlier, what):
    (earlier if what == "file" else earlier.parent).chmod(0o555)
    message = message_of_save(earlier, NOT_AS_ROOT)
    assert "read-only" in message
    assert "save to another folder" in message
    assert_untouched(earlier)


@pytest.mark.parametrize("lock", ["flock", "lockf"])
def test_a_target_that_another_program_holds_open(earlier, lock):
    hold = "import sys; held = open(sys.argv[1], 'rb'); "
    if os.name == "posix":
        hold += f"import fcntl; fcntl.{lock}(held, fcntl.LOCK_SH); "
    with start(hold + "print(flush=True); sys.stdin.read()", earlier) as holder:
        holder.stdout.readline()
        with pytest.raises(AphidSimError, match=r"open\. Close it there"):
            save_study(Study(), earlier)
    assert_untouched(earlier)
    save_study(Study(credit="next"), earlier)
    assert open_study(earlier).credit == "next"


def test_a_missing_folder_and_a_folder_in_the_way(tmp_path):
    with pytest.raises(AphidSimError, match="folder does not exist"):
        write_bytes(tmp_path / "none" / "a.pdf", b"x")
    (tmp_path / "a.pdf").mkdir()
    with pytest.raises(AphidSimError, match="was not saved"):
        write_bytes(tmp_path / "a.pdf", b"x")
    assert list(tmp_path.rglob("*")) == [tmp_path / "a.pdf"]


@posix_only
def test_a_save_keeps_permissions_and_follows_a_link(earlier):
    earlier.chmod(0o600)
    link = earlier.with_name("link.aphidsim")
    link.symlink_to(earlier)
    save_study(Study(credit="next"), link)
    assert (open_study(earlier).credit, earlier.stat().st_mode & 0o777) == ("next", 0o600)
    assert link.is_symlink()


@given(st.text() | st.sampled_from(["../a", "..", "C:\\a", "NUL", "con.txt", "/", "杨" * 200]))
def test_a_name_made_from_any_text_stays_in_its_folder(name):
    safe = safe_name(name)
    assert (Path("folder") / safe).parent == Path("folder")
    assert safe.split(".")[0].upper() not in ("", "NUL", "CON")
    assert not set(safe) & set('\\/:*?"<>|\0')
    assert len(safe.encode()) < 200
