import csv
import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh
from program import KIGATA, kigata, refusal, start
from scipy import stats
from serving import until

SHIPPED = KIGATA.parents[1] / "share/kigata/collection"
RIVAL = Path(__file__).parents[2] / "pipeline/examples/rivals/trimesh_fit.py"
COPIER = """sh -c 'cp "$1" "$2"' sh {template} {output}"""


def rod(radius=40.0):
    """A capsule along z, with rings of vertices all along it."""
    profile = [[0, -150], *([radius, z] for z in np.linspace(-140, 140, 29)), [0, 150]]
    return trimesh.creation.revolve(profile, sections=64)


def save(path, mesh):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    mesh.export(path)


def write_collection(names, folder="scans"):
    save(f"{folder}/template.obj", rod())
    for name in names:
        save(f"{folder}/{name}.ply", trimesh.PointCloud(rod().vertices))
        save(f"{folder}/{name}.truth.ply", rod())


def score(*arguments, status=0):
    done = start("score", *arguments, "-o", "out", "--json")
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def table(name="scores"):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    with open(f"out/{name}.csv", encoding="utf-8-sig", newline="") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def test_each_figure_has_its_analytic_value():
    write_collection(["a"])
    Path("scans/template.json").write_text(json.dumps({"landmarks": {"side": [40, 0, 0], "tip": [0, 0, 150]}}))
    turn = trimesh.transformations.rotation_matrix(np.radians(45), [0, 0, 1])
    save("turned/a.ply", rod().apply_transform(turn))
    save("fat/a.obj", rod(42))
    save("longer/a.ply", rod().apply_scale([1, 1, 1.2]))
    save("soup/a.stl", rod(42))
    folded = rod()
    folded.vertices[np.isclose(folded.vertices[:, 2], 0), 2] = 15
    save("folded/a.ply", folded)
    save("crossed/a.ply", rod() + rod().apply_translation([30, 1, 3]))
    score("scans", *(f"--results={name}={name}" for name in ("turned", "fat", "longer", "soup", "folded", "crossed")))
    turned, fat, longer, soup, folded, crossed = table()

    wall = 2 * np.pi * 40 * 280 / rod().area
    chord = 2 * 40 * np.sin(np.radians(22.5))
    assert turned["correspondence_mm"] == pytest.approx(chord * (wall + (1 - wall) * 2 / 3), rel=0.01)
    assert turned["landmark_mm"] == pytest.approx(chord / 2, rel=1e-4)
    for figure in (
        "truth_to_fit_mm",
        "fit_to_truth_mm",
        "scan_to_fit_mm",
        "girth_mm",
        "distortion_percent",
        "turned_percent",
    ):
        assert turned[figure] == pytest.approx(0, abs=1e-3), figure
    assert (fat["girth_bias_mm"], fat["hausdorff_mm"]) == pytest.approx((4 * np.pi, 2), rel=0.01)
    assert 2 * wall * 0.99 < fat["truth_to_fit_mm"] < fat["fit_to_truth_mm"] < 2
    assert longer["distortion_percent"] == pytest.approx(100 * np.log(1.2) / 2, rel=0.05)
    assert soup["girth_bias_mm"] == pytest.approx(fat["girth_bias_mm"], rel=1e-4)
    assert soup["correspondence_mm"] is None  # Its vertices are as many, but in another order.
    assert folded["turned_percent"] == pytest.approx(100 * wall / 28, rel=0.01)
    assert (fat["crossing_triangles"], fat["seconds"]) == (0, None)
    assert crossed["crossing_triangles"] > 100


@pytest.mark.parametrize("count", [2, 5, 6])
def test_paired_differences_are_students_and_sets_are_kept_apart(count):
    write_collection([f"s{i}" for i in range(count)], "scans/rods")
    write_collection(["s0"], "scans/others")
    rng = np.random.default_rng(0)
    for label in ("others/s0", *(f"rods/s{i}" for i in range(count))):
        for method in "ab":
            save(f"{method}/{label}.ply", rod().apply_translation([0, 0, rng.uniform(1, 5)]))
    score("scans", "--results=a=a", "--results=b=b")
    a, b = (
        [row["correspondence_mm"] for row in table() if (row["set"], row["method"]) == ("rods", name)] for name in "ab"
    )
    alone, row = (row for row in table("summary") if (row["figure"], row["method"]) == ("correspondence_mm", "b"))
    assert (row["pairs"], row["mean"], row["median"]) == pytest.approx((count, np.mean(b), np.median(b)), abs=1e-4)
    interval = stats.ttest_rel(b, a).confidence_interval()
    assert (row["difference_low"], row["difference_high"]) == pytest.approx(interval, abs=1e-3)
    assert (alone["set"], alone["pairs"], alone["difference_low"]) == ("others", 1, None)


def test_girths_of_standing_legs_are_compared_in_millimetres_whatever_the_scans_unit():
    def legs(radius):
        return trimesh.util.concatenate(
            rod(radius).apply_scale([1, 1, 3]).apply_translation([x, 0, 450]) for x in (90, -90)
        )

    to_scan = trimesh.transformations.rotation_matrix(1, [1, 2, 3], [50, 0, 0]) * [[0.001], [0.001], [0.001], [1]]
    heights = list(range(120, 700, 5))
    leg = {"z": heights, "girth": [2 * np.pi * 40] * len(heights), "area": [np.pi * 40**2] * len(heights)}
    save("scans/a.ply", legs(40).apply_transform(to_scan))
    Path("scans/a.json").write_text(
        json.dumps({"to_scan": to_scan.tolist(), "legs_part_at_mm": 700, "left": leg, "right": leg})
    )
    save("thin/a.ply", legs(38).apply_transform(to_scan))
    score("scans", "--results=thin=thin")
    (row,) = table()
    assert (row["girth_bias_mm"], row["volume_bias_percent"]) == pytest.approx((-4 * np.pi, -9.75), rel=0.02)
    assert (row["girths_missing"], row["scan_to_fit_mm"]) == pytest.approx((0, 2), abs=0.1)


def is_running(number):
    status = Path(f"/proc/{number}/stat")
    return status.exists() and " Z " not in status.read_text()


def test_every_way_to_fail_is_counted_and_stands_until_it_is_retried():
    write_collection(["crash", "empty", "exit", "good", "hang", "junk"])
    Path("fit.sh").write_text("""echo >> calls
        case ${1##*/} in
          crash.ply) kill -SEGV $$ ;;
          empty.ply) ;;
          exit.ply) echo out of luck >&2; exit 3 ;;
          hang.ply) sleep 100 & echo $! > child; wait ;;
          junk.ply) echo 'v 0 0 nan' > "$3" ;;
          *) cp "$2" "$3" ;;
        esac""")
    command = ["scans", "--command=mine=sh fit.sh {scan} {template} {output}", "--timeout=2"]
    assert score(*command, status=1)["failed"] == 5
    assert [row["status"] for row in table()] == ["crashed", "no result", "failed", "done", "timed out", "no result"]
    assert table()[2]["error"] == "exit status 3. out of luck"
    assert {(row["scans"], row["failed"]) for row in table("summary")} == {(1, 5)}
    until(lambda: not is_running(int(Path("child").read_text())))

    assert score(*command, status=1)["already_done"] == 6
    Path("scans/hang.ply").unlink()
    assert score(*command, "--retry", status=1)["already_done"] == 1
    assert Path("calls").read_text().count("\n") == 6 + 4


def test_only_what_is_new_or_changed_is_done_again():
    write_collection("abc")
    Path("fit.sh").write_text('cp "$1" "$2"')
    first = "--command=first=sh fit.sh {template} {output}"
    score("scans", first)
    assert score("scans", first, f"--command=second={COPIER}")["already_done"] == 3
    save("scans/b.truth.ply", rod(41))
    Path("out/methods/first/c/fit.obj").unlink()
    assert score("scans", first)["already_done"] == 1
    assert [row["girth_bias_mm"] < -6 for row in table()] == [False, True, False]
    Path("fit.sh").write_text('cp -- "$1" "$2"')
    assert score("scans", first)["already_done"] == 0


def test_a_killed_run_leaves_nothing_running_and_is_resumed():
    write_collection("ab")
    Path("fit.sh").write_text(
        'case $1 in *b.ply) [ -e child ] || { sleep 100 & echo $! > child; wait; } ;; esac; cp "$2" "$3"'
    )
    command = ["scans", "--command=mine=sh fit.sh {scan} {template} {output}", "--jobs=1"]
    with subprocess.Popen([KIGATA, "score", *command, "-o", "out"], start_new_session=True) as run:
        until(lambda: Path("child").exists() and Path("child").read_text())
        os.killpg(run.pid, signal.SIGKILL)
    until(lambda: not is_running(int(Path("child").read_text())))
    report = score(*command)
    assert (report["already_done"], report["done"]) == (1, 2)


def test_peak_memory_is_the_commands_own():
    write_collection("a")
    Path("hog.py").write_text("import shutil, sys\nheld = b'x' * (100 << 20)\nshutil.copy(*sys.argv[1:])")
    hog = f"{shlex.quote(sys.executable)} hog.py {{template}} {{stem}}.obj"
    score("scans", "--command=lean=cp {template} {output}", f"--command=hog={hog}")
    lean, hog = table()
    assert lean["peak_mib"] < 6
    assert 100 < hog["peak_mib"] < 130


def test_file_names_stay_text_in_commands_tables_and_the_page(browser):
    names = ["$(touch hit) `touch hit`; 'a' \"b\"", "=1+1", "-o", "{output}", "<img src=x onerror=alert(1)>", "脚 #1?"]
    write_collection(names, "<b>scans")
    command = """sh -c 'test -f "$1" && cp "$2" "$3"' sh {scan} {template} {output}"""
    score("<b>scans", f"--command=mine={command}", "--command=bad=false {output}", status=1)
    assert not list(Path().rglob("hit"))
    rows = [row for row in table() if row["method"] == "mine"]
    assert {row["status"] for row in rows} == {"done"}
    assert {row["scan"] for row in rows} == {"'" + name if name[0] in "=-" else name for name in names}

    page = browser.new_page()
    page.goto(Path("out/index.html").resolve().as_uri())
    assert all(name in page.inner_text("body") for name in names)
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [480] * 3
    assert page.locator("svg .curve").count() >= 4
    logs = page.evaluate("[...document.querySelectorAll('td a')].map(link => decodeURIComponent(link.pathname))")
    assert [Path(log).is_file() for log in logs] == [True] * len(names)
    page.close()


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        ("--command=a=sh -c 'cp {scan} {output}'", "taken for code"),
        ("--command=a=cat {scan} > {output}", "no shell"),
        ("--command=a=cp {sacn} {output}", "no placeholder"),
        ("--command=a=cp '{scan} {output}", "not closed"),
        ("--command=a=true", "{output}"),
        ("--command=a=./missing {output}", "no program"),
        ("--command=../a=true {output}", "short name"),
        ("--command=a=cp {landmarks} {output}", "NAME.landmarks.json"),
        ("--results=a=missing", "no folder"),
    ],
)
def test_a_method_that_cannot_work_is_refused_at_once(method, reason):
    write_collection("a")
    assert reason in refusal("score", "scans", method, "-o", "out")
    assert not Path("out").exists()


def test_neither_the_server_nor_a_pipeline_can_run_a_command(admin):
    assert "score" not in [stage["name"] for stage in json.loads(start("stages").stdout)]
    file = admin.upload(admin.patient(), SHIPPED / "legs1.ply")
    job = {"file": file, "stages": [{"use": "score", "command": "a=touch {output}"}]}
    assert "no stage 'score'" in admin.refusal(400, "POST", "jobs", json=job)
    Path("p.toml").write_text('[[stage]]\nuse = "score"\ncommand = "a=touch {output}"')
    assert "no stage 'score'" in refusal("run", "p.toml", SHIPPED, "-o", "out")


def test_a_scan_that_cannot_be_read_fails_alone_and_is_not_blamed_on_the_method():
    write_collection("ab")
    Path("scans/a.ply").write_text("ply\n")
    score("scans", f"--command=mine={COPIER}", status=1)
    assert [row["status"] for row in table()] == ["not scored", "done"]


def test_measure_is_scored_by_its_sheet():
    Path("scans").mkdir()
    subprocess.run([KIGATA.with_name("make-body"), "simulated-scan", "scans/a.ply", "1"], check=True)
    heights = list(range(120, 650, 5))
    loops = kigata("section", "scans/a.truth.stl", *(f"--z={z}" for z in heights))["sections"]
    truth = {"to_scan": np.eye(4).tolist(), "legs_part_at_mm": 650}
    for side, pick in (("left", max), ("right", min)):
        own = [pick(each["loops"], key=lambda loop: loop["centre"][0]) for each in loops]
        truth[side] = {
            "z": heights,
            "girth": [loop["girth_mm"] + 10 for loop in own],
            "area": [loop["area_mm2"] for loop in own],
        }
    Path("scans/a.json").write_text(json.dumps(truth))
    score("scans")
    (row,) = table()
    assert row["girth_bias_mm"] == pytest.approx(-10, abs=1)
    assert row["volume_percent"] < 0.5
    assert row["floor_mm"] < 10


def test_the_shipped_collection_with_trimesh_as_a_rival():
    rival = shlex.join([sys.executable, str(RIVAL)]) + " {scan} {template} {output}"
    score(SHIPPED / "legs1.ply", f"--command=trimesh={rival}")
    (row,) = table()
    assert row["truth_to_fit_mm"] < 3
    assert row["landmark_mm"] < 25
    assert row["correspondence_mm"] < 40
