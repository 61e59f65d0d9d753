import itertools
import os
import threading
import time
from dataclasses import dataclass

import pytest

import occupancy
from occupancy import InputError
from occupancy.engines import blocks
from occupancy.engines.blocks import Crew
from tests.buildings import ring
from tests.experiments.outbreak.test_outbreak import room


@dataclass(frozen=True)
class Waiting:
    """Here, the first block lasts until another process has begun one."""

    note: str
    there: str = "works"
    home: int = 0
    sharing = "processes"

    def runner(self, check_in=lambda: None):
        def run(block):
            if os.getpid() == self.home:
                while not os.access(self.note, os.F_OK):
                    check_in()
                    time.sleep(0.01)
                return False, block
            os.close(os.open(self.note, os.O_CREAT))
            if self.there == "dies":
                os._exit(1)
            if self.there == "refuses":
                raise InputError("no way out.")
            return True, block

        return run


def shared(tmp_path, there):
    with Crew(2) as crew:
        return list(crew.in_blocks([Waiting(str(tmp_path / "note"), there, os.getpid())], range(6)))


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(blocks, "ALONE_FOR", 0)


def test_blocks_come_back_in_order_from_both_processes(tmp_path):
    [parts] = shared(tmp_path, "works")
    assert {elsewhere for elsewhere, _ in parts} == {False, True}
    assert [run for _, block in parts for run in block] == list(range(6))


@pytest.mark.parametrize(("there", "words"), [("dies", "was ended"), ("refuses", "no way out")])
def test_a_failure_in_another_process_is_one_error(tmp_path, there, words):
    with pytest.raises(InputError, match=words):
        shared(tmp_path, there)


def test_another_process_gives_the_same_numbers(monkeypatch):
    scenario = ring({"infectious": "10%"}, contagion={"contact": "1/h"})

    def both(workers):
        day = occupancy.simulate(scenario, engine="events", replications=4, workers=workers)
        days = occupancy.outbreak(room(), 10, replications=4, trace=True, workers=workers)
        return day.to_dict(), days.to_dict()

    def slowly(*arguments):
        """Holds this process back, so that the other does the rest."""
        assert answered.acquire(timeout=120)
        return run(*arguments)

    def noted(*arguments):
        answer = awaited(*arguments)
        if next(answers) % 3 == 0:
            answered.release()
        return answer

    alone, run, awaited = both(1), blocks._Desk.run, blocks._awaited
    answered, answers = threading.Semaphore(0), itertools.count(1)
    monkeypatch.setattr(blocks._Desk, "run", slowly)
    monkeypatch.setattr(blocks, "_awaited", noted)
    assert both(2) == alone
    assert next(answers) == 7
