import csv
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from program import KIGATA, distance, grid, hounsfield, kigata, refusal, results_in, save_nifti, solid, start

EXAMPLES = Path(__file__).resolve().parents[2] / "pipeline/examples/pipelines"
PIPELINE = """
[[stage]]
use = "surface"
iso = "bone"
[[stage]]
use = "simplify"
triangles = 500
[[stage]]
use = "write"
to = "{name}.stl"
"""


@pytest.fixture
def pipeline():
    Path("p.toml").write_text(PIPELINE)
    return "p.toml"


def save_ball(path, radius, side=32):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    points, affine = grid(side)
    return save_nifti(path, hounsfield(radius - distance(points)), affine)


def test_one_bad_input_fails_alone_and_names_do_not_clash(pipeline):
    for path, radius in (("in/a/knee.nii", 8), ("in/b/knee.nii.gz", 10), ("in/=1+<b>.nii", 6)):
        save_ball(path, radius)
    Path("in/broken.nii").write_bytes(b"no volume")
    assert start("run", pipeline, "in", "-o", "out").returncode == 1

    rows = {row["input"]: row for row in results_in("out")}
    assert "broken.nii" in rows.pop("in/broken.nii")["error"]
    for path, row in rows.items():
        assert row["status"] == "done"
        assert len(row["input_hash"]) == 32
        alone = kigata("surface", path, "--triangles", 500, "-o", "alone.stl")
        assert solid(Path("out", *row["outputs"])).volume / 1000 == pytest.approx(alone["volume_ml"])
    table = list(csv.DictReader(Path("out/results.csv").read_text("utf-8-sig").splitlines()))
    assert [row["status"] for row in table].count("done") == 3
    assert (table[0]["name"], table[0]["triangles"]) == ("'=1+<b>", "500")
    assert "1+<b>" not in Path("out/index.html").read_text()
    assert len(list(Path("out/thumbnails").iterdir())) == 3
    for path in Path("out/thumbnails").iterdir():
        Image.open(path).verify()
        bright = np.asarray(Image.open(path))[..., 0] > 80
        assert bright.mean() == pytest.approx(np.pi / 4 / 1.18**2, abs=0.04)

    save_ball("later/knee.nii", 5)
    kigata("run", pipeline, "later/*.nii", "-o", "out")
    assert len(list(Path("out").glob("knee*.stl"))) == 3


def test_only_what_is_missing_or_changed_is_done_again(pipeline):
    for name in "abcd":
        save_ball(f"in/{name}.nii", 8)

    def redone():
        before = {path.stem: path.stat().st_mtime_ns for path in Path("out").glob("*.stl")}
        kigata("run", pipeline, "in", "-o", "out")
        return "".join(name for name in "abcd" if Path(f"out/{name}.stl").stat().st_mtime_ns != before.get(name))

    assert (redone(), redone()) == ("abcd", "")
    Path("out/a.stl").unlink()
    save_ball("in/b.nii", 9)
    os.utime("in/c.nii")
    assert redone() == "ab"
    Path(pipeline).write_text(PIPELINE.replace("500", "400"))
    assert redone() == "abcd"


@pytest.mark.parametrize("victim", ["run", "worker"])
def test_a_killed_run_is_made_up(pipeline, victim):
    save_ball("in/0.nii", 40, 90)
    for number in range(1, 12):
        shutil.copy("in/0.nii", f"in/{number}.nii")
    with subprocess.Popen(
        [KIGATA, "run", pipeline, "in", "-o", "out", "--jobs", "1"], stdout=subprocess.DEVNULL
    ) as run:
        while len(list(Path("out/.kigata/records").glob("*.json"))) < 2:
            time.sleep(0.005)
        worker = int(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text())
        os.kill(*((run.pid, signal.SIGKILL) if victim == "run" else (worker, signal.SIGSEGV)))
    if victim == "worker":
        assert ["crashed" in row["error"] for row in results_in("out") if row["status"] == "failed"] == [True]
    report = kigata("run", pipeline, "in", "-o", "out")
    assert report["done"] == 12
    assert 2 <= report["already_done"] < 12
    assert len({path.read_bytes() for path in Path("out").glob("*.stl")}) == 1


def test_a_list_names_inputs_beside_it_and_a_streamed_surface_is_reported():
    save_ball("data/a, b.nii", 8)
    Path("data/list.csv").write_text('id;Path\r\n1;"a, b.nii"\r\n\r\n2;gone.nii\r\n', "utf-16")
    Path("p.toml").write_text('[[stage]]\nuse = "surface"')
    start("run", "p.toml", "data/list.csv", "-o", "out")
    found, gone = results_in("out")
    assert (found["status"], gone["status"]) == ("done", "failed")
    assert found["report"]["volume_ml"] == pytest.approx(2.14, rel=0.02)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"simplify"', '"simplfy"', "line 6: there is no stage 'simplfy'. Did you mean 'simplify'?"),
        ("triangles", "triangle", "line 7: there is no option 'triangle'. Did you mean 'triangles'?"),
        ("500", "-5", "line 7: --triangles takes"),
        ("{name}", "all", "line 10: 'to' needs {name}"),
        ('"simplify"\ntriangles = 500', '"surface"', "line 6: 'surface' needs a volume"),
        ("500", "", "line 7 is not TOML"),
    ],
)
def test_a_pipeline_is_checked_before_any_work(old, new, cause):
    save_ball("a.nii", 8)
    Path("p.toml").write_text(PIPELINE.replace(old, new))
    assert cause in refusal("run", "p.toml", "a.nii", "-o", "out")
    assert not Path("out").exists()


def test_the_examples_are_sound_and_folders_of_outputs_stay_apart():
    Path("empty.ply").touch()
    for example in EXAMPLES.iterdir():
        assert start("run", example, "empty.ply", "-o", "out").returncode == 1, example
    trimesh.creation.box().export("box.stl")
    Path("p.toml").write_text('[[stage]]\nuse = "cut"\nplane = [0, 0, 0, 0, 0, 1]\nto = "{name}"')
    kigata("run", "p.toml", "box.stl", "-o", "cuts")
    assert solid("cuts/box/piece-2.stl").volume == pytest.approx(0.5, rel=1e-4)


def test_completion_offers_commands_flags_and_choices():
    def offered(*words):
        script = start("completion").stdout + f"COMP_WORDS=(kigata {' '.join(words)}); COMP_CWORD={len(words)}\n"
        script += '_kigata kigata "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
        return subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=True).stdout.split()

    assert offered("sur") == ["surface"]
    assert offered("run", "--slu") == ["--slurm"]
    assert offered("sculpt", "--method", "p") == ["paper"]
    assert "glasses" in [stage["name"] for stage in json.loads(start("stages").stdout)]
