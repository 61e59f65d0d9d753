import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import occupancy
from occupancy.cli.app import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def pytest_sessionstart(session):
    """Compile the engines once, before parallel workers would each do so."""
    if session.config.getoption("numprocesses", None):
        for engine in ("bulk", "events"):
            occupancy.simulate("choir", engine=engine, replications=1)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `occupancy` with some arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        paths = [*map(shutil.which, BROWSERS), driver.chromium.executable_path]
        found = [path for path in paths if path and Path(path).exists()]
        if not found:
            pytest.skip("Chromium is not installed, so no page was driven")
        yield driver.chromium.launch(executable_path=found[0])


@pytest.fixture(scope="session")
def public_data():
    """Other people's files, which the project does not carry."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are not on this machine")
    return folder
