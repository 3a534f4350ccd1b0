"""One small file for each way in which a sheet has been misread."""

import pytest

from tests.cases import assert_seasons, cases_in, run


@pytest.mark.parametrize(("path", "case"), cases_in("misread"))
def test_it_is_read_rightly_or_asked_about(path, case, capsys):
    result = run(capsys, "read", path, *case.get("args", ()))
    if "asks" in case:
        assert all(words in result for words in [*case["asks"], "--"])
    else:
        assert_seasons(result, case["seasons"])
