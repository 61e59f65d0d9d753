"""Every server here is the tests' own, on the loopback address."""

import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import pytest

import occupancy
from occupancy import InputError

distributed = pytest.importorskip("distributed")
cluster = pytest.importorskip("occupancy.experiments.shared.cluster")

LOOPBACK = "127.0.0.1"
SHOP = {
    "layout": {
        "rooms": {"hall": {"area": 40, "air_changes": "2/h"}},
        "doors": {"front": ["outside", "hall"], "back": ["hall", "outside"]},
    },
    "duration": "4 h",
    "people": {
        "guests": {
            "arrivals": "60/h",
            "infectious": "5%",
            "visit": [{"room": "hall", "stay": {"exponential": "10 min"}}],
        }
    },
    "contagion": {"air": {"quanta": "25/h"}, "doorway": {"dose": 0.01}},
    "protocols": {"free": {}, "capped": {"limit": 12}},
    "replications": 70,
}


def servers(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        processes=False,
        host=LOOPBACK,
        protocol="tcp",
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture
def in_process():
    with servers(1) as own, distributed.Client(own, set_as_default=False) as client:
        yield client


@pytest.fixture
def start(tmp_path):
    """Starts a `dask` command in a folder that has none of the user's files."""
    with ExitStack() as stack:

        def run(*arguments):
            local = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield run


def test_a_worker_that_is_stopped_in_mid_run_changes_no_number(start, tmp_path):
    long_days = occupancy.load(SHOP, {"duration": "200 h"})
    expected = occupancy.compare(long_days).to_dict()
    contact = tmp_path / "scheduler.json"
    start("scheduler", "--port", "0", "--scheduler-file", contact)
    options = ["--scheduler-file", contact, "--nthreads", "1", "--no-nanny"]
    workers = {name: start("worker", *options, "--name", name) for name in ("one", "two")}
    deadline = time.monotonic() + 120
    while not (contact.exists() and contact.read_text().endswith("}")):
        assert time.monotonic() < deadline, "the scheduler did not start"
        time.sleep(0.1)
    address = json.loads(contact.read_text())["address"]
    with distributed.Client(address, set_as_default=False) as watcher:
        watcher.wait_for_workers(2, timeout=120)
        lost = []

        def stop_a_busy_worker(done, total):
            known = watcher.scheduler_info(n_workers=-1)["workers"]
            busy = [worker for worker, tasks in watcher.processing().items() if tasks]
            if busy and not lost:
                lost.append(done / total)
                workers[known[busy[0]]["name"]].kill()

        result = occupancy.compare(long_days, scheduler=address, progress=stop_a_busy_worker)
        assert lost and lost[0] < 1
        assert len(watcher.nthreads()) == 1
    assert result.to_dict() == expected


@contextmanager
def slow_link(port, delay):
    """A relay to a port of the test's own, which holds back whatever comes from there."""

    def carry(source, target, delay):
        with suppress(OSError), source:
            while data := source.recv(2**20):
                time.sleep(delay)
                target.sendall(data)

    def accept(listener):
        with suppress(OSError):
            while True:
                near, far = listener.accept()[0], socket.create_connection((LOOPBACK, port))
                for way in ((near, far, 0), (far, near, delay)):
                    threading.Thread(target=carry, args=way, daemon=True).start()

    with socket.create_server((LOOPBACK, 0)) as listener:
        threading.Thread(target=accept, args=[listener], daemon=True).start()
        yield f"tcp://{LOOPBACK}:{listener.getsockname()[1]}"
        with suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)


def test_a_result_that_is_slow_to_fetch_is_fetched_once(monkeypatch):
    monkeypatch.setattr(cluster, "LOOK_EVERY", 0.02)
    fetches = []
    with servers(1) as own, slow_link(own.scheduler.port, delay=0.1) as address:
        gather = own.scheduler.handlers["gather"]

        async def counted(keys, **options):
            fetches.extend(keys)
            if fetches.count(keys[0]) > 1:
                # Let it finish, so that the test fails and does not hang.
                monkeypatch.setattr(cluster, "LOOK_EVERY", 60)
            return await gather(keys, **options)

        own.scheduler.handlers["gather"] = counted
        result = occupancy.compare(SHOP, replications=4, scheduler=address)
    assert len(fetches) == len(set(fetches)) > 0
    assert result.to_dict() == occupancy.compare(SHOP, replications=4).to_dict()


def test_sweeps_searches_and_precision_give_the_local_numbers(in_process):
    for study in (
        lambda **where: occupancy.sweep(SHOP, {"limit": "8..11"}, replications=5, **where),
        lambda **where: occupancy.optimize(SHOP, doors="front", replications=8, **where),
        lambda **where: occupancy.compare(SHOP, precision="3%", **where),
    ):
        assert study(scheduler=in_process).to_dict() == study().to_dict()
    assert in_process.status == "running"


def test_what_a_worker_says_of_the_scenario_reaches_the_user(in_process):
    shut = {"front": {"00:00": "open", "01:00": "closed"}, "back": "closed"}
    with pytest.raises(InputError, match='shuts "guests" in overnight'):
        occupancy.compare(SHOP | {"doors": shut}, scheduler=in_process)


def test_a_scheduler_without_workers_is_given_up(monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKERS", 0)
    with servers(0) as own, pytest.raises(InputError, match="no worker"):
        occupancy.compare(SHOP, scheduler=own.scheduler_address)


def test_a_silent_socket_is_given_up(command, monkeypatch):
    monkeypatch.setattr(cluster, "GREETING", 1)
    with socket.create_server((LOOPBACK, 0)) as silent:
        address = f"tcp://{LOOPBACK}:{silent.getsockname()[1]}"
        outcome = command("run", "one-room", "--scheduler", address)
    assert outcome.status == 2
    assert f'no Dask scheduler answers at "{address}" within 1 s' in outcome.err


def test_workers_are_not_counted_on_a_cluster():
    with pytest.raises(InputError, match="--workers"):
        occupancy.compare(SHOP, workers=2, scheduler=object())


def test_outbreaks_and_ranges_on_events_give_the_local_numbers(in_process):
    small = occupancy.load(SHOP, {"unsure": {"contagion.air.quanta": ["5/h", "50/h"]}})
    for study in (
        partial(occupancy.outbreak, "office", 10, trace=True),
        partial(occupancy.compare, small, engine="events"),
    ):
        local = study(replications=3, workers=1).to_dict()
        assert study(replications=3, scheduler=in_process).to_dict() == local
    assert local["robustness"]
