"""The checker itself: each kind of break in a real interface is found, and additions are not."""

import copy
import re
from types import SimpleNamespace

import pytest
from interfaces import declared_stages, describe_commands, describe_json, describe_routes, describe_stages, help_pages
from promises import broken_promises, holds
from python_names import describe_module
from serving import Client, Server


def broken_by(change, describe, original):
    """The promises that break when `change` edits a copy of `original`, as one text."""
    changed = copy.deepcopy(original)
    change(changed)
    assert changed != original
    return "\n".join(broken_promises(describe(original), describe(changed)))


def check(found, expected):
    """`expected` is a part of the complaint, or None if there must be none."""
    assert found == "" if expected is None else expected in found


def named(items, name):
    return next(item for item in items if item["name"] == name)


def options(stages):
    return named(stages, "surface")["options"]


NEW_OPTION = {"name": "brand_new", "type": "flag", "choices": [], "required": False}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda stages: options(stages).insert(0, NEW_OPTION), None),
        (lambda stages: named(options(stages), "smooth")["choices"].append("more"), None),
        (lambda stages: named(stages, "surface").update(input="anything"), None),
        (lambda stages: named(named(stages, "cut")["options"], "to").update(required=False), None),
        (lambda stages: stages.remove(named(stages, "hollow")), "hollow is gone"),
        (lambda stages: options(stages).remove(named(options(stages), "iso")), "surface iso is gone"),
        (lambda stages: named(options(stages), "iso").update(type="number"), "surface iso: type"),
        (lambda stages: named(options(stages), "iso").update(choices=["bone"]), "surface iso: choices"),
        (lambda stages: named(options(stages), "smooth")["choices"].remove("paper"), "surface smooth: choices"),
        (lambda stages: options(stages).append(NEW_OPTION | {"required": True}), "surface: required"),
        (lambda stages: named(stages, "info").update(input="mesh"), "info: takes"),
    ],
)
def test_changes_to_a_stage(change, expected):
    check(broken_by(change, describe_stages, declared_stages()), expected)


@pytest.mark.parametrize(
    ("pattern", "replacement", "expected"),
    [
        (r"  --samples", "  --brand-new  Help\n  --samples", None),
        (r"  --samples.*\n", "", "kigata compare: options"),
        (r"  --json ", "  --json FILE", "kigata compare: switches"),
        (r"-o,--output", "--output", "kigata compare: options"),
        (r"\n  INPUT", "\n  FIRST  Help\n  INPUT", "kigata compare: positional"),
        (r"auto, cpu", "auto", "kigata compare --device: choices"),
    ],
)
def test_changes_to_a_command(pattern, replacement, expected):
    def change(pages):
        pages["kigata compare"] = re.sub(pattern, replacement, pages["kigata compare"])

    check(broken_by(change, describe_commands, help_pages("compare")), expected)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda report: report["loops"][0].update(more=1), None),
        (lambda report: report["loops"][0].update(girth=None), None),
        (lambda report: report["loops"][0].update(girth=3), None),
        (lambda report: report.update(unknown="text"), None),
        (lambda report: report.pop("count"), "report.count is gone"),
        (lambda report: report.pop("unknown"), "report.unknown is gone"),
        (lambda report: report.update(count=2.5), "report.count: json"),
        (lambda report: report.update(count=None), "report.count: json"),
        (lambda report: report["loops"][0].update(girth="1.5"), "report.loops[].girth: json"),
        (lambda report: [loop.pop("girth") for loop in report["loops"]], "report.loops[].girth is gone"),
        (lambda report: report.update(loops={}), "report.loops: json"),
    ],
)
def test_changes_to_a_report(change, expected):
    report = {"count": 2, "unknown": None, "loops": [{"girth": 1.5}, {"girth": 2.5}]}
    check(broken_by(change, lambda value: describe_json("report", value), report), expected)


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "data") as server:
        return Client(server).get("openapi.json")


def patients(api):
    return api["paths"]["/api/v1/patients"]


def new_patient(api):
    return patients(api)["post"]["requestBody"]["content"]["application/json"]["schema"]


def job(api):
    return api["components"]["schemas"]["Job"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda api: api["paths"].update({"/brand-new": patients(api)}), None),
        (lambda api: new_patient(api)["properties"].update(brand_new={"type": "string"}), None),
        (lambda api: job(api)["properties"].update(brand_new={"type": "string"}), None),
        (lambda api: patients(api).pop("post"), "POST /api/v1/patients is gone"),
        (lambda api: patients(api)["get"]["parameters"].pop(0), "GET /api/v1/patients query"),
        (lambda api: patients(api)["get"].update({"x-least-role": "admin"}), "GET /api/v1/patients: roles"),
        (lambda api: new_patient(api)["properties"].pop("reference"), "body.reference is gone"),
        (lambda api: new_patient(api)["required"].append("reference"), "patients body: required"),
        (lambda api: job(api)["properties"].pop("outputs"), "200.outputs[].url is gone"),
        (lambda api: job(api)["properties"]["id"].update(type="integer"), "200.id: type"),
        (lambda api: job(api)["required"].remove("state"), "200: always"),
    ],
)
def test_changes_to_a_route(api, change, expected):
    check(broken_by(change, describe_routes, api), expected)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda source, wall, *, more=None, voxel=None: None, None),
        (lambda source, wall=None, *, voxel=None: None, None),
        (lambda source, wall: None, "hollow: options"),
        (lambda wall, source, *, voxel=None: None, "hollow: positional"),
        (lambda source, wall, *, voxel: None, "hollow: required"),
    ],
)
def test_changes_to_a_python_function(function, expected):
    module = SimpleNamespace(hollow=lambda source, wall, *, voxel=None: None)
    check(broken_by(lambda changed: setattr(changed, "hollow", function), describe_module, module), expected)


def test_stored_values_may_only_gain_keys():
    assert holds([{"a": 1}], [{"a": 1, "b": 2}])
    assert not any(holds([{"a": 1}], new) for new in ([{"a": 2}], [{"b": 1}], [], [{"a": 1}] * 2, {"a": 1}))
