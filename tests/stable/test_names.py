"""Public names, parameters and flags may be added, but never removed or changed.

The text files here only ever grow.
"""

import ast
import inspect
from functools import reduce
from pathlib import Path

import pytest
import typer

import occupancy
from occupancy.cli.app import app


def pinned(file):
    lines = (Path(__file__).parent / file).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def words_by_name(file):
    pairs = (line.split(":") for line in pinned(file))
    return {name: words.split() for name, words in pairs}


CALLS = {line.partition("(")[0]: line for line in pinned("calls.txt")}
ATTRIBUTES, FLAGS = words_by_name("attributes.txt"), words_by_name("flags.txt")


def test_the_public_names_are_those_pinned():
    names = {name for name in (*CALLS, *ATTRIBUTES) if "." not in name}
    assert set(occupancy.__all__) == names
    assert isinstance(occupancy.__version__, str)


@pytest.mark.parametrize("name", CALLS)
def test_every_call_that_worked_still_works(name):
    now = inspect.signature(reduce(getattr, name.split("."), occupancy))
    before = ast.parse(f"def f{CALLS[name].removeprefix(name)}: ...").body[0].args
    by_place = [argument.arg for argument in before.args]
    by_name = [argument.arg for argument in before.kwonlyargs]
    defaults = [None] * (len(by_place) - len(before.defaults)) + before.defaults
    defaults = dict(zip(by_place + by_name, defaults + before.kw_defaults, strict=True))

    bound = now.bind(*by_place, **{key: key for key in by_name})
    assert bound.arguments == {key: key for key in defaults}
    for key, default in defaults.items():
        if default is not None and ast.literal_eval(default) is not ...:
            assert now.parameters[key].default == ast.literal_eval(default)
    now.bind(**{key: key for key, default in defaults.items() if default is None})
    if before.kwarg:
        now.bind_partial(any_name=1)


def test_every_attribute_is_still_there(format_1):
    objects, missing = _one_of_each(), []
    for path, attributes in ATTRIBUTES.items():
        name, *steps = path.split(".")
        found = objects[name]
        assert isinstance(found, getattr(occupancy, name))
        for step in steps:
            found = next(iter(found.values())) if step == "*" else getattr(found, step)
        missing += [f"{path}.{key}" for key in attributes if not hasattr(found, key)]
    assert not missing


def test_the_flags_are_those_pinned():
    root = typer.main.get_command(app)
    commands = {"occupancy": root, **root.commands}
    assert commands.keys() == FLAGS.keys()
    for name, command in commands.items():
        assert {flag for option in command.params for flag in option.opts} == set(FLAGS[name])


def test_a_part_of_a_result_has_no_report(format_1):
    with pytest.raises(occupancy.InputError, match="compare"):
        occupancy.write_report(occupancy.simulate("kiosk.yaml"), "report")


def _one_of_each():
    kiosk, moments = occupancy.load("kiosk.yaml"), []
    companies = []
    hooks = occupancy.Hooks(observer=moments.append, hazard=lambda who: companies.append(who) or 0)
    result = occupancy.simulate(kiosk, replications=1, trace=True, hooks=hooks)
    epidemic = occupancy.run_epidemic(
        "sir", population=30, infected=5, beta=0.6, gamma=0.3, method="gillespie", replications=2
    )
    move = occupancy.Transition("S", "I", "beta * S * I / N")
    objects = [
        *(
            kiosk,
            kiosk.layout,
            hooks,
            moments[0],
            companies[0],
            result,
            result.metrics["visitors"],
            epidemic,
        ),
        *(move, occupancy.PopulationModel("si", ["S", "I"], [move])),
        occupancy.InputError("cause"),
        occupancy.compare(kiosk),
        occupancy.predict(kiosk),
        occupancy.check(kiosk),
        occupancy.chain_of(kiosk),
        occupancy.sweep(kiosk, {"limit": [5, 50]}),
        occupancy.optimize(kiosk, doors="front"),
        occupancy.outbreak(kiosk, 5, trace=True),
        occupancy.import_plan(["rooms.csv", "doors.csv"]),
        occupancy.calibrate("log.csv"),
        occupancy.fit_ventilation("co2.csv", volume=150),
        occupancy.fit("cases.csv", population=200, infected=1, observed="prevalence", draws=50),
        occupancy.estimate_rates(epidemic.events(), "sir", complete=True),
        occupancy.MarkovChain([[1]]),
        occupancy.JumpProcess([[-1, 1], [1, -1]]),
        occupancy.OpenChain([[0.5]], [1.0]),
    ]
    return {type(found).__name__: found for found in objects}
