"""Offsets, hollowing and booleans beside release 0.1.0, as whole processes on the head CT's bone and skin."""

import shutil
from pathlib import Path

import trimesh

from bench import inputs
from bench.harness import KIGATA, MIB, SCRATCH, print_table, run_kigata
from bench.pipeline.limbs import release_program

FOLDER = SCRATCH / "solids"
REPEATS = 2


def head_surface(name: str, *options: object) -> Path:
    run_kigata("surface", inputs.head(), *options, "-o", FOLDER / name)
    return FOLDER / name


def slanting_drill(target: Path) -> Path:
    """Of 8 mm and 64 sides, through the middle of the target."""
    low, high = trimesh.load_mesh(target).bounds
    path = FOLDER / "drill.stl"
    trimesh.creation.cylinder(4, segment=[low, high], sections=64).export(path)
    return path


def against_release() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    bone, skin = head_surface("bone.ply", "--iso=bone"), head_surface("skin.ply", "--iso=skin")
    skull = head_surface("skull.ply", "--iso=bone", "--keep-largest", "--triangles", 100_000, "--no-crossings")
    jobs: dict[str, tuple[object, ...]] = {
        "raw bone, `offset --distance=-2`": ("offset", bone, "--distance=-2"),
        "raw skin, `offset --distance 3`": ("offset", skin, "--distance", 3),
        "raw skin, `hollow --wall 3`": ("hollow", skin, "--wall", 3),
        "skull, `offset --distance 1`": ("offset", skull, "--distance", 1),
        "skull, `hollow --wall 2`": ("hollow", skull, "--wall", 2),
        "skull, `close --gap 4`": ("close", skull, "--gap", 4),
        "skull, `thicken --wall 2`": ("thicken", skull, "--wall", 2),
        "skull, `subtract` a slanting drill": ("subtract", skull, slanting_drill(skull)),
    }
    rows = []
    for name, job in jobs.items():
        ours, old = (
            min(
                (run_kigata(*job, "-o", FOLDER / "out.ply", program=program) for _ in range(REPEATS)),
                key=lambda run: run.ms,
            )
            for program in (KIGATA, release_program())
        )
        rows.append(
            (
                name,
                f"{ours.ms / 1000:.2f}",
                f"{old.ms / 1000:.2f}",
                f"{old.ms / ours.ms:.1f}",
                f"{ours.peak_bytes / MIB:.0f} / {old.peak_bytes / MIB:.0f}",
                f"{ours.report['triangles']:,} / {old.report['triangles']:,}",
            )
        )
    print_table(("job", "s", "0.1.0, s", "speed / 0.1.0", "MiB, and 0.1.0's", "triangles, and 0.1.0's"), rows)
    shutil.rmtree(FOLDER)
