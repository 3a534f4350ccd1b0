import ast
import re
import string

import pytest

from aphidsim.cli import main
from aphidsim.paths import RESOURCES
from scripts import translations

pytestmark = pytest.mark.parametrize("code", translations.TRANSLATED)
REMEDY = "run python -m scripts.translations, and translate what it lists"


def fields(text):
    return {(name, form) for _, name, form, _ in string.Formatter().parse(text) if name is not None}


def pairs(code):
    for message in translations.read_po(code):
        if message.pluralizable:
            yield from ((message.id[1], form) for form in message.string)
        elif message.id:
            yield message.id, message.string


def test_every_string_in_the_code_is_translated_and_no_other(code):
    catalogue = translations.read_po(code)
    in_code = {message.id for message in translations.strings_in_code()}
    assert in_code ^ {message.id for message in catalogue} == set(), REMEDY
    assert translations.missing(catalogue) == [], REMEDY


def test_the_compiled_catalogue_is_up_to_date(code):
    shipped = translations.po_file(code).with_suffix(".mo").read_bytes()
    assert shipped == translations.compiled(translations.read_po(code)), REMEDY


def test_a_translation_keeps_its_placeholders(code):
    assert [english for english, own in pairs(code) if fields(english) != fields(own)] == []


def test_no_sentence_holds_a_flag_of_the_command_line(code):
    assert [pair for pair in pairs(code) if re.search("--[a-z]", " ".join(pair))] == []


def test_no_text_is_built_before_it_is_looked_up(code):
    built = [
        f"{file}:{text.lineno}"
        for file, texts in translations.lookups()
        for text in texts
        if isinstance(text, ast.JoinedStr | ast.BinOp)
        or (isinstance(text, ast.IfExp) and isinstance(text.body, ast.Constant))
    ]
    assert built == []


def test_advice_is_translated_and_its_keys_are_not(code, capsys):
    example = str(RESOURCES / "examples" / "simulated-season.csv")
    assert main(["analyse", example, "--threshold", "100", "--language", code, "--json"]) == 0
    assert re.search(r'"action_at_count": "treat", "text": "\\u[4-9]', capsys.readouterr().out)
