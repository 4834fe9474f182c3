import pytest

from riskrepro.summary.digits import between


@pytest.mark.parametrize(
    ("ends", "std", "text"),
    [
        ((1999.9, 2000.1), 1e5, "1,999 to 2,001"),
        ((0, 2000), 1e5, "0 to 2,000"),
        ((0.012349, 9.991), 1e5, "0.0123 to 10.0"),
        ((1.239e-7, 1.231e-6), 1e5, "1.23e-07 to 1.24e-06"),
        ((0.1 + 0.2, 1.23451), 5, "0.3000 to 1.2346"),
    ],
)
def test_a_bracket_is_rounded_outwards(ends, std, text):
    assert between(ends, {"std": std}) == text
