"""A program written against the first release keeps working: all that it could name is there."""

import importlib
import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released.json").read_text(encoding="utf-8"))
now = SimpleNamespace(**runpy.run_path(str(HERE / "interface.py")))


def broken_calls(old, new):
    """Why some call that suited the parameters `old` would not suit `new`."""
    before, after = ({p.strip("*="): p for p in each} for each in (old, new))
    positions = [[p.strip("=") for p in each if p[0] != "*"] for each in (old, new)]
    reasons = [f"lost {name}" for name in before if name not in after]
    if positions[1][: len(positions[0])] != positions[0]:
        reasons.append(f"order was {positions[0]}")
    required = (name for name, p in after.items() if p[-1] != "=")
    return reasons + [f"requires {name}" for name in required if before.get(name, "=")[-1] == "="]


@pytest.mark.parametrize(
    "new, breaks",
    [
        (["a", "b=", "*c=", "*d="], False),
        (["a=", "b=", "c="], False),
        (["a", "b="], True),
        (["a", "x=", "b=", "*c="], True),
        (["a", "*b=", "*c="], True),
        (["a", "b", "*c="], True),
        (["a", "b=", "*c=", "*d"], True),
    ],
)
def test_the_check_tells_an_addition_from_a_break(new, breaks):
    assert bool(broken_calls(["a", "b=", "*c="], new)) == breaks


def test_names_and_arguments():
    problems = []
    for key, old in RELEASED["names"].items():
        module, path = key.split(":")
        name, *member = path.split(".")
        try:
            value = getattr(importlib.import_module(module), name)
            if member:
                new = now.members(value)[member[0]]
            else:
                new = now.arguments(value) if callable(value) else []
        except (ImportError, AttributeError, KeyError):
            problems.append(f"{key}: gone")
            continue
        problems += [f"{key}: {reason}" for reason in broken_calls(old, new)]
    assert not problems, "\n".join(problems)


def test_flags():
    flags, problems = now.flags(), []
    for flag, old in RELEASED["flags"].items():
        choices = set(flags.get(flag, ())) - {"required"}  # none, if any text is now accepted
        if flag not in flags or (choices and not choices >= set(old) - {"required"}):
            problems.append(f"{flag} is gone, or has lost a choice")
    commands = {flag.rsplit(" ", 1)[0] for flag in RELEASED["flags"]}
    for flag, new in flags.items():
        newly = "required" in new and "required" not in RELEASED["flags"].get(flag, ())
        if newly and flag.rsplit(" ", 1)[0] in commands:
            problems.append(f"{flag} is now required")
    assert not problems, "\n".join(problems)


@pytest.mark.parametrize("example", RELEASED["json"])
def test_json_keys(example):
    assert sorted(set(RELEASED["json"][example]) - set(now.json_keys(example))) == []


def test_notebooks_and_their_parameters():
    notebooks, problems = now.parameters(), []
    for name, old in RELEASED["notebooks"].items():
        # A default of None stands for a whole number.
        new = {p.replace("NoneType", "int") for p in notebooks.get(name, ())}
        problems += [f"{name} lost {p}" for p in old if p.replace("NoneType", "int") not in new]
    assert not problems, "\n".join(problems)
