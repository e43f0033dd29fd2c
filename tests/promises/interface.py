"""Describes the interface of whichever `outofsample` is first on the path.

`released.json` is what this prints for the first release:

    git archive c2c9044 | tar -x -C RELEASE
    PYTHONPATH=RELEASE/lib python tests/promises/interface.py > tests/promises/released.json
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pkgutil

import outofsample
from outofsample import cli
from outofsample._paths import shipped_book
from outofsample.publish.sources import find_sources

PRIVATE = ("kernels", "publish", "commands")
EXAMPLES = [
    "compare|forecasts.csv|--actual|actual|--benchmark|past year",
    "compare|nested_forecasts.csv|--actual|actual|--benchmark|mean|--nested",
    "compare|cross_validation.csv|--actual|y|--benchmark|Naive",
    "predictability|predictors.csv|--target|excess return",
]


def arguments(function):
    """The parameters in order. `*name` is keyword-only, and `name=` is optional."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def members(value):
    """A class's public methods, properties and fields, with the arguments of each."""
    fields = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    ours = [base for base in value.__mro__ if base.__module__.startswith("outofsample")]
    names = {*fields, *(name for base in ours for name in vars(base))}
    found = {name: getattr(value, name, None) for name in sorted(names) if name[0] != "_"}
    return {name: arguments(v) if inspect.isroutine(v) else [] for name, v in found.items()}


def names():
    found = {}
    listed = (m.name for m in pkgutil.walk_packages(outofsample.__path__, "outofsample."))
    for path in ["outofsample", *listed]:
        if any(piece[0] == "_" or piece in PRIVATE for piece in path.split(".")):
            continue
        module = importlib.import_module(path)
        defined = [n for n, v in vars(module).items() if getattr(v, "__module__", None) == path]
        for name in getattr(module, "__all__", [n for n in defined if n[0] != "_"]):
            value = getattr(module, name)
            found[f"{path}:{name}"] = arguments(value) if callable(value) else []
            if inspect.isclass(value):
                found |= {f"{path}:{name}.{m}": found_ for m, found_ in members(value).items()}
    return found


def flags(parser=None, command="outofsample"):
    """Each command's options and positional arguments, with their choices and whether required."""
    found = {}
    for action in (parser or cli._parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                found |= flags(subparser, f"{command} {name}")
            continue
        for flag in action.option_strings or [action.metavar or action.dest]:
            found[f"{command} {flag}"] = ["required"] * action.required + [*(action.choices or ())]
    return found


def _paths(value, path=""):
    if isinstance(value, dict):
        return {p for key, item in value.items() for p in _paths(item, f"{path}.{key}")} | {path}
    items = value if isinstance(value, list) else ()
    return {p for item in items for p in _paths(item, f"{path}[]")} | {path}


def json_keys(example):
    command, file, *options = example.split("|")
    file = str(shipped_book() / "data" / "examples" / file)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert cli.main([command, file, *options, "--json", "--reps", "199"]) == 0
    return sorted(_paths(json.loads(printed.getvalue())) - {""})


def parameters():
    """Each notebook's parameters, with the type of each default."""
    return {
        source.name: [
            f"{name}: {type(value).__name__}" for name, value in source.defaults().items()
        ]
        for source in find_sources(shipped_book())
    }


if __name__ == "__main__":
    keys = {example: json_keys(example) for example in EXAMPLES}
    parts = {"names": names(), "flags": flags(), "json": keys, "notebooks": parameters()}
    blocks = [
        f'"{title}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in p.items())
        for title, p in parts.items()
    ]
    print("{" + "\n},\n".join(blocks) + "\n}}")
