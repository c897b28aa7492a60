"""Compiles every source file by itself, and every header that no source starts with.

The build compiles a folder as one file, where a missing #include goes unnoticed as long as a neighbour has it. This
takes each folder's command from BUILD/compile_commands.json and checks its files one at a time, making no code.

Usage: compile_alone.py BUILD [FOLDER...]
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def commands_by_file(build):
    """The compiler and its flags, for each file that the unity build compiles only together with others."""
    commands = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = Path(entry["file"])
        if unit.suffix != ".cxx":
            continue
        words = shlex.split(entry["command"])
        flags = words[: words.index("-o")]
        sources = [Path(name) for name in re.findall(r'#include "(.+)"', unit.read_text())]
        if len(sources) > 1:
            commands.update(dict.fromkeys(sources, flags))
        for header in sources[0].parent.glob("*.h"):
            if not header.with_suffix(".cpp").exists():
                commands.setdefault(header, flags)
    return commands


def complaints(path, flags):
    result = subprocess.run(
        [*flags, "-fsyntax-only", "-x", "c++", "-include", path, os.devnull], capture_output=True, text=True
    )
    return result.stderr if result.returncode else ""


def main():
    folders = [Path(name).resolve() for name in sys.argv[2:]] or [ROOT]
    commands = commands_by_file(Path(sys.argv[1]))
    files = sorted(path for path in commands if any(path.is_relative_to(folder) for folder in folders))
    if not files:
        sys.exit("There is nothing to compile. Configure the build with KIGATA_UNITY=ON.")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = [text for text in pool.map(lambda path: complaints(path, commands[path]), files) if text]
    print(*failures, f"{len(files) - len(failures)} of {len(files)} files compile alone", sep="\n")
    sys.exit(1 if failures else 0)


main()
