"""Decides whether an interface still holds all that a release promised.

An interface is a dictionary from a place, such as "surface iso", to the facts about it, such as its type. Every place
of the release must still exist, and each of its facts must hold by the rule in RULES. Anything may be added.
"""

import json


def keeps_all(old, new):
    return set(old) <= set(new)


def adds_none(old, new):
    return set(new) <= set(old)


def keeps_order(old, new):
    return new[: len(old)] == old


def keeps_choices(old, new):
    """No choices means any text."""
    return not new or (bool(old) and keeps_all(old, new))


def keeps_json_types(old, new):
    """A reader of numbers can read integers. A field that was only ever null promised no type."""
    readable = {*old, "integer"} if "number" in old else set(old)
    return not old or (bool(new) and set(new) <= readable)


RULES = {
    "type": lambda old, new: old == new,
    "json": keeps_json_types,
    "choices": keeps_choices,
    "required": adds_none,
    "positional": keeps_order,
    **dict.fromkeys(
        ("takes", "gives", "switches", "options", "roles", "always", "files", "columns", "members", "bases"), keeps_all
    ),
}


def broken_promises(released, current):
    """A sentence for each, so none if `current` is compatible."""
    broken = []
    for place, facts in released.items():
        if place not in current:
            broken.append(f"{place} is gone")
            continue
        for fact, old in facts.items():
            new = current[place].get(fact, [])
            if not RULES[fact](old, new):
                broken.append(f"{place}: {fact} was {old}, and is {new}")
    return broken


def holds(old, new):
    """Whether the JSON value `new` is `old`, but for keys that its objects have gained."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and holds(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(holds, old, new))
    return old == new


def load(release, name):
    return json.loads((release / f"interface/{name}.json").read_text())


def save(path, entries):
    """Writes a dictionary as JSON with a line for each entry, which is easy to search."""
    path.parent.mkdir(exist_ok=True)
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
