"""Describes each of the current build's interfaces in the form that promises.py compares."""

import json
import os
import re
import sys
from pathlib import Path

from packages import call
from program import KIGATA

JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", list: "array", dict: "object"}
KINDS = {"nothing": [], "anything": ["volume", "mesh", "lattice"]}
ROLES = ["anyone", "viewer", "operator", "admin"]


def declared_stages():
    return json.loads(call(KIGATA, "stages"))


def describe_stages(stages):
    """What pipeline files, jobs and `kigata::run` may say."""
    places = {}
    for stage in stages:
        places[stage["name"]] = {
            "takes": KINDS.get(stage["input"], [stage["input"]]),
            "gives": KINDS.get(stage["output"], [stage["output"]]),
            "required": [option["name"] for option in stage["options"] if option["required"]],
        }
        for option in stage["options"]:
            places[f"{stage['name']} {option['name']}"] = {"type": option["type"], "choices": option["choices"]}
    return places


def help_pages(*command):
    """The help of a command and of all those under it."""
    page = call(KIGATA, *command, "--help")
    pages = {" ".join(["kigata", *command]): page}
    for name in re.findall(r"^  ([a-z][a-z-]*)  ", page.partition("Subcommands:")[2], re.MULTILINE):
        pages |= help_pages(*command, name)
    return pages


def describe_commands(pages):
    """Each command's flags as they are spelt, and its positional arguments, from its help."""
    places = {}
    for command, page in pages.items():
        positional = re.findall(r"^  ([A-Z]+)\b", page, re.MULTILINE)
        own = places[command] = {"positional": positional, "switches": [], "options": []}
        # A flag with a long placeholder has its help on the next line.
        for flags, placeholder, text in re.findall(r"^  (-\S+)( \S+)?(.*(?:\n {8}.*)*)", page, re.MULTILINE):
            own["options" if placeholder else "switches"] += flags.split(",")
            if choices := re.search(r"One of: (.*?)(?:\. |$)", text):
                places[f"{command} {flags}"] = {"choices": choices[1].split(", ")}
    return places


def describe_json(place, value, places=None):
    """Every field of a value, with the types that it has there. The items of a list share the place `name[]`."""
    places = {} if places is None else places
    facts = places.setdefault(place, {"json": []})
    if value is not None:
        facts["json"] = sorted({*facts["json"], JSON_TYPES[type(value)]})
    if isinstance(value, dict):
        for key, member in value.items():
            describe_json(f"{place}.{key}", member, places)
    elif isinstance(value, list):
        for item in value:
            describe_json(f"{place}[]", item, places)
    return places


def describe_schema(place, schema, api, is_request):
    """A request may not come to require more fields, and an answer may not come to lack any."""
    schema = next(each for each in schema.get("anyOf", [schema]) if each.get("type") != "null")
    if "$ref" in schema:
        schema = api["components"]["schemas"][schema["$ref"].split("/")[-1]]
    places = {place: {"type": schema["type"]} if "type" in schema else {}}
    if schema.get("type") == "string":
        places[place]["choices"] = schema.get("enum", [])
    if "properties" in schema:
        places[place]["required" if is_request else "always"] = schema.get("required", [])
        for name, member in schema["properties"].items():
            places |= describe_schema(f"{place}.{name}", member, api, is_request)
    if "items" in schema:
        places |= describe_schema(f"{place}[]", schema["items"], api, is_request)
    return places


def describe_routes(api):
    """Each route's roles, parameters, body and answer, from the OpenAPI description that the server gives."""
    places = {}
    for path, operations in api["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            parameters, body = operation.get("parameters", []), operation.get("requestBody", {})
            places[route] = {
                "roles": ROLES[ROLES.index(operation.get("x-least-role", "anyone")) :],
                "required": [each["name"] for each in parameters if each["required"]]
                + (["body"] if body.get("required") else []),
            }
            for each in parameters:
                places |= describe_schema(f"{route} {each['in']} {each['name']}", each["schema"], api, True)
            for part, message in {"body": body, **operation["responses"]}.items():
                for media, content in message.get("content", {}).items():
                    place = f"{route} {part} {media}".removesuffix(" application/json")
                    places |= describe_schema(place, content.get("schema", {}), api, part == "body")
    return places


def python_in(site, *arguments):
    """Runs Python with the package that is installed in `site`."""
    return call(sys.executable, *arguments, env=os.environ | {"PYTHONPATH": str(site)})


def describe_python(site):
    return json.loads(python_in(site, Path(__file__).with_name("python_names.py")))
