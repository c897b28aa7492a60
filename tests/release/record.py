"""Freezes the release that is built in build/, into the folder of its version beside this script.

    ./run test && PYTHONPATH=tests/pipeline build/venv/bin/python tests/release/record.py

First copy commands.txt and programs/ from the last release into that folder, and add what is new to them. The
rest is written here, by the release's own program, from simulated inputs. A frozen folder never changes.
"""

import contextlib
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from commands import run_commands
from compiler import HEADERS
from dicom_files import ball_slices, save
from interfaces import declared_stages, describe_commands, describe_python, describe_routes, describe_stages, help_pages
from packages import ROOT, call, install_wheel
from program import KIGATA, distance, grid, hounsfield, kigata, save_nifti
from promises import save as save_entries
from serving import BONE, ENDLESS, PASSWORD, Client, Server, until
from test_sculpt import CUBE
from test_server_pacs import one_slice, stow

PIPELINE = """version = 1

[[stage]]
use = "surface"
iso = "bone"
keep_largest = true

[[stage]]
use = "simplify"
triangles = 100

[[stage]]
use = "write"
to = "{name}.stl"
"""
DESIGN = {
    "preset": "browline",
    "size": "52-18-140",
    "shape": {"height": 0.7},
    "upper": {"colour": "#204060", "texture": "horn"},
    "lenses": {"tint": "#4060ff", "transmittance": 0.3},
    "left_lens": {"sphere": -2.5, "cylinder": -0.75, "axis": 80},
}
LABELS_HEADER = """NRRD0004
type: uint8
dimension: 3
space: left-posterior-superior
sizes: 12 12 12
space directions: (1,0,0) (0,1,0) (0,0,1)
space origin: (0,0,0)
encoding: raw
Segment0_Name:=lower
Segment0_LabelValue:=1
Segment1_Name:=upper
Segment1_LabelValue:=2

"""


def save_ball(path, radius, side=26, step=1.5):
    points, affine = grid(side, step)
    return save_nifti(path, hounsfield(radius - distance(points)), affine)


def pack(folder, archive):
    """An archive keeps empty folders, and shrinks a database's empty pages. It names no user of this machine."""

    def without_owner(member):
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    with tarfile.open(archive, "w:gz") as file:
        file.add(folder, filter=without_owner)


def write_inputs(stored):
    save_ball(stored / "ball.nii.gz", 15)
    labels = np.zeros((12, 12, 12), np.uint8)
    labels[1:6, 2:10, 2:10], labels[6:11, 2:10, 2:10] = 1, 2
    (stored / "labels.seg.nrrd").write_bytes(LABELS_HEADER.encode() + labels.tobytes())
    slices = ball_slices([28.0, 29, 30], SeriesDescription="Ball")
    for each in slices:
        each.add_new("PixelPaddingValue", "SS", -1000)
    pack(save(slices, "series"), stored / "series.tar.gz")
    np.array([*range(7), np.nan], np.float32).tofile(stored / "voxels.raw")
    (stored / "triangle.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    (stored / "cube.obj").write_text(CUBE)
    ring = [[round(12 * np.cos(angle), 3), round(12 * np.sin(angle), 3), 9] for angle in np.arange(24) * np.pi / 12]
    (stored / "lines.json").write_text(json.dumps([{"name": "lid", "points": ring, "mode": "split", "closed": True}]))
    (stored / "bones.toml").write_text(PIPELINE)


def write_lattice(stored):
    """With its tessellation, which says what surface the file stood for."""
    kigata("surface", stored / "ball.nii.gz", "-o", "ball.stl")
    lattice = stored / "ball.lattice"
    kigata("lattice", "ball.stl", "--vertices", 100, "--quads", "--features", stored / "lines.json", "-o", lattice)
    kigata("convert", lattice, "--segments", 2, "-o", stored / "ball-tessellated.ply")


def write_visits(stored):
    """Two visits of one simulated patient, without their large meshes. The body is kept as a lattice, to be small."""
    for visit, date, swelling in (("january", "2026-01-05", 14), ("april", "2026-04-01", 6)):
        call(KIGATA.with_name("make-body"), "simulated-scan", "scan.ply", 2, swelling)
        kigata("measure", "scan.ply", "--date", date, "-o", visit)
        shutil.copytree(visit, stored / visit, ignore=shutil.ignore_patterns("*.ply", "*.pdf"))
    shutil.copy("scan.landmarks.json", stored / "landmarks.json")
    kigata("lattice", "scan.truth.stl", "--vertices", 1500, "--quads", "-o", stored / "legs.lattice")


def write_design(stored):
    kigata("glasses", ROOT / "build/data/head.nrrd", "--design", json.dumps(DESIGN), "--pixels", 64, "-o", "glasses")
    shutil.copy("glasses/as-made.toml", stored / "design.toml")


def write_batch(stored):
    """A run that is killed when one input is done, one has failed and one is under way."""
    Path("batch/inputs").mkdir(parents=True)
    save_ball("batch/inputs/done.nii.gz", 10)
    Path("batch/inputs/failed.nii.gz").write_text("This copy was cut short.")
    save_ball("batch/inputs/waiting.nii.gz", 140, side=300, step=1)
    command = [KIGATA, "run", stored / "bones.toml", "inputs", "-o", "out", "--jobs=1"]
    with subprocess.Popen(command, cwd="batch", start_new_session=True) as process:
        until(Path("batch/out/.kigata/records/failed.json").exists)
        os.killpg(process.pid, signal.SIGKILL)
    assert sorted(path.name for path in Path("batch/out").glob("*.stl")) == ["done.stl"]
    # It had to be large only to be slow.
    save_ball("batch/inputs/waiting.nii.gz", 12)
    shutil.copytree("batch", stored / "batch")


def fill_server(server, stored):
    """Gives it one of everything, and returns a token, the paths that show it all, and two unfinished jobs."""
    admin = server.user("boss", "admin")
    admin.post("users", name="nurse", role="operator", password=PASSWORD)
    patient = admin.patient("Phantom Kügel 球", reference="B-1")
    visit = admin.post(f"patients/{patient}/visits", date="2026-03-01", note="first")["id"]
    ball = admin.upload(patient, stored / "ball.nii.gz", visit=visit)
    small = [BONE[0], {"use": "simplify", "triangles": 100}, BONE[1]]
    ended = [admin.run(ball, stages)["id"] for stages in (small, [{"use": "surface", "iso": 9999}])]
    assert stow(admin, [one_slice()]).ok
    patients = [each["id"] for each in admin.get("patients")]
    until(lambda: not any(file["arriving"] for each in patients for file in admin.get(f"patients/{each}/files")))
    admin.post("rules", name="bones", modality="CT", description="head", stages=BONE)
    unfinished = [admin.post("jobs", file=ball, stages=stages)["id"] for stages in (ENDLESS, [{"use": "info"}])]
    paths = ["users", "tokens", "rules", "patients", *(f"jobs/{job}" for job in ended)]
    paths += [f"patients/{each}/{part}" for each in patients for part in ("visits", "files")]
    return admin, [*paths, f"audit?before={admin.get('audit')[0]['id'] + 1}"], unfinished


def write_server(release):
    """A server's folder and its backup, and in server.json what the server said that it held."""
    with Server("clinic", "--jobs", 1, "--series-quiet", 0) as server:
        admin, paths, (running, queued) = fill_server(server, release / "stored")
        answers = {path: admin.get(path) for path in paths}
        files = [file["id"] for path in paths if path.endswith("/files") for file in answers[path]]
        hashes = {file: hashlib.sha256(admin.content(file)).hexdigest() for file in files}
        kigata("backup", "--data", "clinic", "-o", "backup")
        api = Client(server).get("openapi.json")
    for folder in ("clinic", "backup"):
        refuse_local_paths(Path(folder))
        pack(folder, release / f"stored/{folder}.tar.gz")
    held = {"token": admin.token, "running": running, "queued": queued, "sha256": hashes, "answers": answers}
    save_entries(release / "server.json", held)
    return api


def refuse_local_paths(folder):
    for path in folder.rglob("*"):
        content = path.read_bytes() if path.is_file() else b""
        if path.is_symlink() or any(os.fsencode(place) in content for place in (Path.cwd(), ROOT)):
            sys.exit(f"{path} holds a path of this machine.")


def record(release):
    stored = release / "stored"
    stored.mkdir()
    for write in (write_inputs, write_lattice, write_visits, write_design, write_batch):
        write(stored)
    api = write_server(release)
    runs = run_commands(release, Path("commands").resolve())
    interfaces = {
        "stages": describe_stages(declared_stages()),
        "commands": describe_commands(help_pages()),
        "reports": runs.places,
        "routes": describe_routes(api),
        "python": describe_python(install_wheel(Path("site").resolve())),
    }
    for name, places in interfaces.items():
        save_entries(release / f"interface/{name}.json", places)
    save_entries(release / "figures.json", {name: runs.reports[name] for name in ("info-lattice", "history")})
    for folder in HEADERS:
        shutil.copytree(folder, release / "include", dirs_exist_ok=True)
    refuse_local_paths(release)


def main():
    release = Path(__file__).resolve().with_name(call(KIGATA, "--version").split()[1])
    if (release / "stored").exists():
        sys.exit(f"{release.name} is frozen already.")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        record(release)


if __name__ == "__main__":
    main()
