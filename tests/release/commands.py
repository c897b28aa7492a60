"""Runs a release's command lines on its stored files, and describes the reports and the files that they give."""

import csv
import json
import shlex
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from interfaces import describe_json
from packages import ROOT
from program import start
from serving import PASSWORD

# Other timings are of a stage's inner steps, which change with its method.
PROMISED_TIMINGS = ("read", "extract", "write")
STYLUS_STEP = "0 0 0 50 0\n"


@dataclass
class Runs:
    folder: Path
    reports: dict = field(default_factory=dict)  # By the name of the command line.
    places: dict = field(default_factory=dict)


def is_promised(place, command):
    """Whether a result draws a warning or a doubt depends on the method, which may improve."""
    timing = place.partition(".timings_ms.")[2]
    return not place.endswith((".warnings[]", ".not_measured")) and timing in ("", command, *PROMISED_TIMINGS)


def visible_files(folder):
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {str(path) for path in found if not any(part.startswith(".") for part in path.parts)}


def describe_file(place, path):
    """The columns of a table, and the fields of a JSON file."""
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return {place: {"columns": next(csv.reader(file))}}
    if path.suffix == ".jsonl":
        return describe_json(place, [json.loads(line) for line in path.read_text().splitlines()])
    # A sheet repeats its report.
    is_own_json = path.suffix == ".json" and path.name != "sheet.json"
    return describe_json(place, json.loads(path.read_text())) if is_own_json else {}


def run_command(name, words, runs):
    before = visible_files(runs.folder)
    done = start(*words, "--json", cwd=runs.folder, input=PASSWORD if words[0] == "user" else STYLUS_STEP)
    # The stylus's answers come before the report.
    assert "{" in done.stdout, f"{name}: {done.stderr}"
    runs.reports[name] = json.loads(done.stdout[done.stdout.index("{") :])
    # How a server arranges its folder is its own affair.
    files = sorted(file for file in visible_files(runs.folder) - before if not file.startswith("server"))
    places = describe_json(name, runs.reports[name])
    places[name] |= {"files": files}
    places[f"{name} exit status"] = {"type": done.returncode}
    for file in files:
        places |= describe_file(f"{name} {file}", runs.folder / file)
    runs.places |= {place: facts for place, facts in places.items() if is_promised(place, words[0])}


def run_commands(release, folder):
    """Runs the lines of the release's commands.txt in their order, in a copy of its stored files."""
    shutil.copytree(release / "stored", folder, dirs_exist_ok=True)
    (folder / "head.nrrd").symlink_to(ROOT / "build/data/head.nrrd")
    runs = Runs(folder)
    for line in (release / "commands.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            name, _, command = line.partition(": kigata ")
            run_command(name, shlex.split(command), runs)
    return runs
