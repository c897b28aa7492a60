"""Installs the packages that `./run package` has made, as `./run test` does before it starts the tests."""

import subprocess
import sys

from program import KIGATA

ROOT = KIGATA.parents[2]
PACKAGES = ROOT / "build/packages"


def call(*words, **options):
    """Runs a program that must succeed, and returns what it printed."""
    command = [str(word) for word in words]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def install_wheel(site):
    (wheel,) = PACKAGES.glob("*.whl")
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    return site
