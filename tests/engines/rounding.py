import pytest


def assert_alike(one, other, place="", rel=1e-7):
    """Two results' JSON, equal but for rounding. Lists are stored to four digits."""
    if isinstance(one, dict):
        assert one.keys() == other.keys(), place
        for key, value in one.items():
            assert_alike(value, other[key], f"{place}/{key}", rel)
    elif isinstance(one, list):
        for first, second in zip(one, other, strict=True):
            assert_alike(first, second, place, 2e-3)
    else:
        close = pytest.approx(other, rel=rel, abs=1e-7) if isinstance(other, float) else other
        assert one == close, place
