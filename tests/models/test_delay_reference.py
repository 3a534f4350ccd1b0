from tests.support.reference import assert_case, reference_cases


@reference_cases("delay")
def test_reference_case(case):
    assert_case(case)
