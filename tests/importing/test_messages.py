"""Notes, problems and questions are data, and speak the language of whoever looks at them."""

from aphidsim import api
from aphidsim.i18n import set_language
from aphidsim.records.problems import Place
from aphidsim.records.sources import Correction
from tests.importing.answering import reading_of
from tests.support.sheets import read

TABLE = "date,aphids¶2024-04-02,1¶2024-04-09,1O"


def test_a_note_keeps_its_kind_cell_and_arguments_and_follows_the_language():
    (note,) = read(TABLE, corrections=(Correction("", 2, 1, "10"),)).notes
    assert (note.kind, note.cells) == ("edit", (Place("", 2, 1),))
    assert dict(note.text.arguments)["old"] == "1O"
    assert str(note) == "Cell B3 was changed in the program from “1O” to “10”."
    set_language("zh_CN")
    assert "单元格" in str(note)
    assert "Cell" not in str(note)


def test_a_problem_follows_the_language_and_names_no_flag():
    error = reading_of(TABLE).error
    assert (error.problems[0].place, error.options) == (Place("", 2, 1), ("skip_bad",))
    assert "--" not in str(error)
    set_language("zh_CN")
    assert "not a number" not in str(error.problems[0])


def test_only_the_commands_add_flags_to_a_note(tmp_path):
    (path := tmp_path / "a.csv").write_bytes("日期,蚜量\n2024-04-02,1\n".encode("gb18030"))
    assert api.read(path)["notes"][0].endswith("gb18030. (--encoding)")
