"""A program written against a release keeps working: its names, call forms and recorded calls."""

import functools
import importlib
import json
import lzma
from types import ModuleType

import numpy as np
import pytest
from release import calls, interface

import compstat as cs
from compstat.runner import arguments
from releases import FOLDERS, each_notebook, each_release, read
from support import run


def promised(release, name):
    return read(release / "notebooks" / f"{name}.json")


def replay_faults(release, name, lend):
    recorded = json.loads(lzma.decompress((release / "calls" / f"{name}.json.xz").read_bytes()))
    assert recorded
    player, faults = calls.Player(functools.cache(lend)), []
    for call in recorded:
        try:
            found = calls.differences(call["gives"], player.outline(call))
        except Exception as error:
            found = [repr(error)]
        faults += [f"{calls.in_brief(call)}: {fault}" for fault in found]
    return faults


def breaks(released, module):
    return interface.breaks(released, interface.reachable(module, released))


@each_release
def test_commands_keep_their_flags(release):
    today = interface.commands()
    for command, flags in read(release / "interface.json")["commands"].items():
        assert set(flags) <= set(today[command]), command


@each_release
@pytest.mark.parametrize("file", ["interface.json", "imported.json"], ids=["offered", "imported by notebooks"])
def test_the_package_keeps_its_names_and_call_forms(release, file):
    modules = {module: names for module, names in read(release / file).items() if module != "commands"}
    assert modules
    for module, names in modules.items():
        assert not breaks(names, importlib.import_module(module)), module


@each_notebook
def test_parameters_keep_their_defaults_and_types(release, name):
    released, today = promised(release, name)["parameters"], arguments.defaults(name)
    assert {key: repr(today.get(key)) for key in released} == {key: repr(value) for key, value in released.items()}


@each_notebook
def test_results_keep_their_keys_and_shapes(release, name):
    done = run(name)
    for key, shape in promised(release, name)["results"].items():
        if shape is None:
            assert key in interface.recorded_keys(name) | set(done.record["results"])
        else:
            assert calls.same_shape(shape, done[key].shape), f"{key} had the shape {shape}, and has {done[key].shape}"


@each_notebook
def test_definitions_keep_their_names_and_call_forms(release, name):
    faults = breaks(promised(release, name)["lends"], cs.definitions(name))
    assert not faults, "\n".join(faults)


@each_notebook
def test_recorded_calls_give_what_they_gave(release, name):
    faults = replay_faults(release, name, cs.definitions)
    assert not faults, "\n".join(faults)


def test_a_definition_may_move_to_any_module_but_not_vanish():
    released, module = promised(FOLDERS[0], "motorette_em")["lends"], cs.definitions("motorette_em")
    module.em_step.__module__ = module.LifeTest.__module__ = "elsewhere"
    assert not breaks(released, module)
    module.life_test = ModuleType("life_test")
    del module.em_step
    assert {fault.split()[0] for fault in breaks(released, module)} == {"em_step", "life_test"}


def test_what_a_notebook_imports_is_found_however_it_is_reached():
    source = "import compstat as cs\nfrom compstat import collection\nfrom compstat.roots import rising_roots as r\n"
    found = interface.imported([source + "cs.say(collection.root())"])
    wanted = {"compstat": ["say"], "compstat.collection": ["root"], "compstat.roots": ["rising_roots"]}
    assert {module: list(names) for module, names in found.items()} == wanted


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a, b=1, d=0, *, c=2, e=0)", True),
        ("(a=0, b=1, c=2)", True),
        ("(x, b=1, *, c=2)", False),
        ("(a, d=0, b=1, *, c=2)", False),
        ("(a, b=3, *, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(a, /, b=1, *, c=2)", False),
        ("(a, b=1)", False),
        ("(a, b=1, *, c=2, d)", False),
        ("constant", False),
    ],
)
def test_only_a_widened_call_form_is_allowed(new, kept):
    assert bool(interface.breaks({"f": "(a, b=1, *, c=2)"}, {"f": new})) != kept
    assert interface.breaks({"f": new}, {})


@pytest.mark.parametrize(
    ("notebook", "function", "change"),
    [
        ("motorette_em", "em_step", lambda f: lambda *args, **named: 1.00001 * f(*args, **named)),
        ("motorette_em", "em_step", lambda f: lambda theta, test: f(np.reshape(theta, 3), test)),
        ("pump_gibbs", "draw_rates", lambda f: lambda *args, **named: f(*args, **named)[0]),
    ],
    ids=["another value", "no batches", "another shape"],
)
def test_the_replay_notices_a_changed_body(notebook, function, change):
    def lend(name):
        module = cs.definitions(name)
        if name == notebook:
            setattr(module, function, change(getattr(module, function)))
        return module

    faults = replay_faults(FOLDERS[0], notebook, lend)
    assert any(fault.startswith(f"{function}(") for fault in faults)
