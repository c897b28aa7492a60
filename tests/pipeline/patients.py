"""Simulated patients from `make-body`, and what is true of them."""

import json
import subprocess
from pathlib import Path

import numpy as np
from program import KIGATA


def simulated(case, seed, folder="."):
    """The path of a new scan. A case of one side is of the left for an even seed."""
    path = Path(folder, f"{case}_{seed}.ply")
    subprocess.run([KIGATA.with_name("make-body"), "case", case, path, str(seed)], check=True)
    return path


def true_joints(scan, limb):
    """The ankle, knee and hip, or the wrist, elbow and shoulder."""
    return np.array(json.loads(scan.with_suffix(".truth.json").read_text())["limbs"][limb]["joints"])


def joint_error(report, scan, limb):
    """How far E is from the true knee or elbow, in mm."""
    return np.linalg.norm(report["limbs"][limb]["points"]["E"]["centre"] - true_joints(scan, limb)[1])


def girths_of(limb):
    return {name: point["girth_mm"] for name, point in limb["points"].items()}
