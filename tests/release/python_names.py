"""Prints the public names and signatures of the `kigata` package, in the form that promises.py compares."""

import inspect
import json


def describe_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD],
        "required": [each.name for each in parameters if each.default is each.empty],
        "options": [each.name for each in parameters],
    }


def describe_module(module):
    places = {}
    for name, value in vars(module).items():
        if name.startswith("_") or inspect.ismodule(value):
            continue
        places[name] = describe_signature(value) if inspect.isfunction(value) else {}
        if inspect.isclass(value):
            own = [base for base in value.__mro__ if base.__module__ != "builtins"]
            members = {member for base in own for member in (*vars(base), *inspect.get_annotations(base))}
            places[name] = {
                "bases": [base.__name__ for base in value.__mro__[1:]],
                "members": sorted(member for member in members if not member.startswith("_")),
                **(describe_signature(value) if inspect.isfunction(value.__init__) else {}),
            }
    return places


if __name__ == "__main__":
    import kigata

    print(json.dumps(describe_module(kigata)))
