import pytest

from benchmarks.editor import started


@pytest.fixture(scope="session")
def editor(tmp_path_factory):
    """One server, in a folder that has a private file beside it."""
    above = tmp_path_factory.mktemp("editor")
    (above / "private.yaml").write_text("rooms: {vault: {area: 9}}\ndoors: {a: [outside, vault]}")
    (above / "work").mkdir()
    with started(above / "work") as server:
        yield server
