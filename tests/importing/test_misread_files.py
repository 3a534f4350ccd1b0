"""One small file for each way in which a sheet has been misread, or could not be read at all."""

import shlex

import pytest

from tests.support.cases import assert_seasons, cases_in, run


@pytest.mark.parametrize(("path", "case"), [*cases_in("misread"), *cases_in("unfamiliar")])
def test_it_is_read_rightly_or_rightly_guessed(path, case, capsys):
    arguments = ["read", path, *case.get("args", ())]
    result = run(capsys, *arguments)
    if "asks" in case:
        assert all(words in result for words in [*case["asks"], "--"])
        return
    if isinstance(result, str):
        (options,) = (line for line in result.splitlines() if line.startswith("  --"))
        assert_seasons(run(capsys, *arguments, *shlex.split(options)), case["seasons"])
        result = run(capsys, *arguments, "--accept-guess")
    assert_seasons(result, case["seasons"])
