"""write_stages.py KIGATA FILE: writes the package's typed function for each stage that the program declares."""

import json
import keyword
import subprocess
import sys
from pathlib import Path
from typing import Any

TYPES = {
    "flag": "bool",
    "integer": "int",
    "number": "float",
    "text": "str | float",
    "numbers": "ArrayLike",
    "texts": "Sequence[str] | str",
    "document": "Any",
    "input_path": "Input",
    "input_paths": "Sequence[Place]",
    "output_path": "Place",
    "output_folder": "Place",
}
HEAD = '''"""Written by write_stages.py."""

import os
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from kigata._models import Input, Lattice, Mesh, Model, run_stage

Place = str | os.PathLike[str]
'''


def function_for(stage: dict[str, Any]) -> str:
    names = {option["name"] + "_" * keyword.iskeyword(option["name"]): option for option in stage["options"]}
    required = [f"{name}: {TYPES[option['type']]}" for name, option in names.items() if option["required"]]
    optional = [
        f"{name}: {TYPES[option['type']]} | None = None" for name, option in names.items() if not option["required"]
    ]
    source = "None" if stage["input"] == "nothing" else "source"
    parameters = ", ".join(["source: Input"] * (source != "None") + required + ["*"] + optional)
    result = {"mesh": "Mesh", "lattice": "Lattice", "anything": "Any"}.get(stage["output"], "Model")
    text = "\n".join([stage["summary"] + ".", "", *(f"{name}: {option['help']}" for name, option in names.items())])
    options = ", ".join(f"{name!r}: {name}" for name in names)
    return (
        f"\n\ndef {stage['name'].replace('-', '_')}({parameters}) -> {result}:\n    {text!r}\n"
        f"    result: {result} = run_stage({stage['name']!r}, {source}, {{{options}}})\n    return result\n"
    )


def main(program: str, file: str) -> None:
    stages = json.loads(subprocess.run([program, "stages"], capture_output=True, check=True).stdout)
    names = [stage["name"].replace("-", "_") for stage in stages]
    Path(file).write_text(f"{HEAD}__all__ = {names!r}\n" + "".join(map(function_for, stages)))


main(*sys.argv[1:])
