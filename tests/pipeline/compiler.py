"""Compiles a user's C++ against the headers and the library of the build."""

import subprocess

from packages import ROOT

LIBRARY = ROOT / "build/lib/libkigata.so.0"
LINK = (LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}")
HEADERS = (ROOT / "pipeline/include", ROOT / "build/generated/include")
# Kigata's headers must not trouble a user who is strict about warnings.
STRICT = ("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror")


def compiler_errors(*arguments, headers=HEADERS):
    """What the compiler says if it fails, and else nothing."""
    command = ["c++", "-std=c++20", *(f"-I{folder}" for folder in headers), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stderr if done.returncode else ""
