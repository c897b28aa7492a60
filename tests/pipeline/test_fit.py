"""`fit`, on scans that are made from a known deformation of the template."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import trimesh
from program import KIGATA, kigata, refusal, shared_data
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

LEGS = KIGATA.parents[1] / "lib/kigata/legs.obj"
TURN, SHIFT = Rotation.from_rotvec([2.1, -1.2, 0.7]).as_matrix(), np.array([300.0, -150, 40])
RINGS, SECTORS = 50, 72


def obj_rows(path, *keywords):
    return [line for line in Path(path).read_text().splitlines() if line.split(" ")[0] in keywords]


def obj_vertices(path):
    return np.array([row.split()[1:4] for row in obj_rows(path, "v")], float)


def obj_triangles(path):
    faces = [[int(word.split("/")[0]) - 1 for word in row.split()[1:]] for row in obj_rows(path, "f")]
    return np.array([(face[0], face[i], face[i + 1]) for face in faces for i in range(1, len(face) - 1)])


def posed(points):
    return points @ TURN.T + SHIFT


def sampled(points, triangles, count=20_000, noise=0.2):
    mesh = trimesh.Trimesh(points, triangles, process=False)
    return trimesh.sample.sample_surface(mesh, count, seed=1)[0] + np.random.default_rng(1).normal(0, noise, (count, 3))


def save_points(points):
    np.savetxt("scan.xyz", points)
    return "scan.xyz"


def save_landmarks(path, landmarks):
    Path(path).write_text(json.dumps({"landmarks": {name: list(point) for name, point in landmarks.items()}}))
    return path


def misses(truth, path="fit.obj"):
    return np.linalg.norm(obj_vertices(path) - truth, axis=1)


@pytest.fixture(scope="module")
def knuckle(tmp_path_factory):
    """A knobbly bone of quads, 200 mm long, with a seam in its texture, two materials, and a bead hidden inside."""
    u, v = np.meshgrid(np.linspace(0, 1, SECTORS + 1), np.linspace(0, 1, RINGS + 1))
    turn, tilt = 2 * np.pi * u[:, :-1].ravel(), np.pi * (0.002 + 0.996 * v[:, :-1].ravel())
    directions = np.c_[np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), -np.cos(tilt)]
    knobs = np.random.default_rng(4).normal(size=(14, 3))
    knobs /= np.linalg.norm(knobs, axis=1)[:, None]
    radii = 1 + np.exp(22 * (directions @ knobs.T - 1)) @ np.linspace(-0.2, 0.45, len(knobs))
    points = directions * radii[:, None] * [45, 60, 90]
    bead = trimesh.creation.icosphere(1, 8)

    lines = ["mtllib bone.mtl", *(f"v {x} {y} {z}" for x, y, z in np.r_[points, bead.vertices + np.array([5, 0, 20])])]
    lines += [f"vt {s:.4g} {t:.4g}" for s, t in zip(u.ravel(), v.ravel(), strict=True)]
    lines += ["o shell"]
    for ring in range(RINGS):
        lines += {0: ["usemtl base"], 20: ["g top", "usemtl cartilage"]}.get(ring, [])
        for sector in range(SECTORS):
            corners = ((ring, sector), (ring, sector + 1), (ring + 1, sector + 1), (ring + 1, sector))
            words = (f"{r * SECTORS + s % SECTORS + 1}/{r * (SECTORS + 1) + s + 1}" for r, s in corners)
            lines.append(f"f {' '.join(words)}")
    lines += ["o bead", *(f"f {a} {b} {c}" for a, b, c in bead.faces + len(points) + 1)]
    path = tmp_path_factory.mktemp("template") / "knuckle.obj"
    path.write_text("\n".join(lines) + "\n")
    return path


def other_knuckle(template):
    """The true places of the vertices in a larger, bowed specimen, and the triangles that a scanner would see."""
    points = obj_vertices(template)
    points = points * [1.16, 1.05, 1.1] + np.outer((points[:, 2] / 90) ** 2, [7, 0, 0])
    return points, obj_triangles(template)[: 2 * RINGS * SECTORS]


def test_all_but_the_positions_is_the_templates(knuckle):
    points, triangles = other_knuckle(knuckle)
    marks = save_landmarks("marks.json", {"knob": obj_vertices(knuckle)[2000]})
    scan = save_points(posed(sampled(points, triangles)))
    report = kigata("fit", scan, "--template", knuckle, "--template-landmarks", marks, "-o", "fit.obj")
    assert report["warnings"] == []
    assert misses(posed(points)).mean() < 0.7
    assert misses(posed(points))[-42:].max() < 3, "the bead rides along"
    assert report["unscanned_vertices"][-1] == [len(points) - 42, len(points) - 1]
    assert report["noise_mm"] == pytest.approx(0.2, rel=0.3)
    assert report["residual_rms_mm"] == pytest.approx(0.2, rel=0.2)
    assert report["landmarks"]["knob"] == pytest.approx(obj_vertices("fit.obj")[2000], abs=0.01)
    for keywords in (("vt",), ("f", "o", "g", "usemtl")):
        assert obj_rows("fit.obj", *keywords) == obj_rows(knuckle, *keywords)
    assert obj_rows("fit.obj", "mtllib") == ["mtllib bone.mtl"]


def test_texture_coordinates_pass_through_ply_and_glb(knuckle):
    def corner_uvs(path):
        uvs = np.array([row.split()[1:] for row in obj_rows(path, "vt")], float)
        words = [word for row in obj_rows(path, "f") for word in row.split()[1:]]
        return uvs[[int(word.split("/")[1]) - 1 for word in words[: 4 * RINGS * SECTORS]]]

    scan = save_points(posed(sampled(*other_knuckle(knuckle), count=5000)))
    kigata("fit", scan, "--template", knuckle, "-o", "fit.ply")
    body = Path("fit.ply").read_bytes().split(b"texcoord\nend_header\n")[1][12 * len(obj_vertices(knuckle)) :]
    assert struct.unpack_from("<B4iB8f", body)[6:] == pytest.approx(corner_uvs(knuckle)[:4].ravel())
    assert "OBJ and PLY keep" in kigata("fit", scan, "--template", "fit.ply", "-o", "fit.glb")["warnings"][0]
    kigata("fit", scan, "--template", "fit.ply", "-o", "fit.obj")
    assert corner_uvs("fit.obj") == pytest.approx(corner_uvs(knuckle))

    # One pair for each vertex, in a file that another program wrote.
    points = obj_vertices(knuckle)[:-42]
    visual = trimesh.visual.TextureVisuals(uv=points[:, :2] / 300 + 0.5)
    trimesh.Trimesh(points, other_knuckle(knuckle)[1], visual=visual, process=False).export("mapped.glb")
    for name in ("fit.glb", "fit.ply"):
        kigata("fit", scan, "--template", "mapped.glb", "-o", name)
        assert trimesh.load_mesh(name, process=False).visual.uv == pytest.approx(visual.uv, abs=1e-6)


def test_a_scan_in_metres_on_a_table_among_strays(knuckle):
    points, triangles = other_knuckle(knuckle)
    rng = np.random.default_rng(2)
    table = np.c_[np.full(30_000, points[:, 0].min()), rng.uniform(-200, 200, (30_000, 2))]
    scan = save_points(posed(np.r_[sampled(points, triangles), table, rng.uniform(-150, 150, (500, 3))]) / 1000)
    report = kigata("fit", scan, "--template", knuckle, "-o", "fit.obj")
    assert report["scale"] == pytest.approx(0.0011, rel=0.03)
    assert misses(posed(points) / 1000).mean() < 0.001


def test_an_inside_out_mesh_with_a_template_of_loose_triangles(knuckle):
    points, triangles = other_knuckle(knuckle)
    trimesh.Trimesh(posed(points), triangles[:, ::-1], process=False).export("scan.stl")
    corners = obj_vertices(knuckle)[triangles].reshape(-1, 3)
    trimesh.Trimesh(corners, np.arange(len(corners)).reshape(-1, 3), process=False).export("loose.ply")
    kigata("fit", "scan.stl", "--template", "loose.ply", "-o", "fit.obj")
    assert misses(posed(points)[triangles].reshape(-1, 3)).mean() < 0.7


def test_what_was_not_scanned_keeps_its_shape_and_is_marked(knuckle):
    points, triangles = 1.1 * obj_vertices(knuckle), other_knuckle(knuckle)[1]
    cloud = sampled(points, triangles)
    report = kigata("fit", save_points(posed(cloud[cloud[:, 1] > 0])), "--template", knuckle, "-o", "fit.obj")
    assert misses(posed(points)).max() < 3
    unscanned = np.zeros(len(points), bool)
    for first, last in report["unscanned_vertices"]:
        unscanned[first : last + 1] = True
    assert unscanned[points[:, 1] < -6].all()
    assert unscanned[:-42][points[:-42, 1] > 2].mean() < 0.01
    assert report["scanned_percent"] == pytest.approx(100 * np.mean(cloud[:, 1] > 0), abs=4)


def bent(points):
    """Wider legs, with the left knee bent by 40 degrees."""
    points, knee = points * [1.08, 1.08, 1], np.array([0, 0, 470])
    angles = np.radians(40) * np.clip((530 - points[:, 2]) / 120, 0, 1) * (points[:, 0] > 0)
    return Rotation.from_rotvec(np.outer(angles, [1, 0, 0])).apply(points - knee) + knee


def test_a_bent_limb_is_followed_alike_on_any_number_of_threads():
    scan = save_points(posed(sampled(bent(obj_vertices(LEGS)), obj_triangles(LEGS), 30_000)))
    report = kigata("fit", scan, "--template", LEGS, "-o", "fit.obj", "--threads", 3)
    assert misses(posed(bent(obj_vertices(LEGS)))).mean() < 5
    on_template = json.loads(LEGS.with_suffix(".json").read_text())["landmarks"]
    for name, place in zip(on_template, posed(bent(np.array(list(on_template.values())))), strict=True):
        assert np.linalg.norm(report["landmarks"][name] - place) < 10, name
    kigata("fit", scan, "--template", LEGS, "-o", "alone.obj", "--threads", 1)
    assert Path("alone.obj").read_bytes() == Path("fit.obj").read_bytes()


def test_the_papers_method_draws_vertices_to_points(knuckle):
    points, triangles = other_knuckle(knuckle)
    cloud = posed(sampled(points, triangles))
    kigata("fit", save_points(cloud), "--template", knuckle, "--method", "paper", "-o", "fit.obj")
    assert obj_rows("fit.obj", "f") == obj_rows(knuckle, "f")
    assert cKDTree(cloud).query(obj_vertices("fit.obj")[:-42])[0].mean() < 1
    assert 0.7 < misses(posed(points)).mean() < 5


def test_landmarks_settle_what_the_shape_leaves_open():
    ball = trimesh.creation.icosphere(3, 50)
    ball.export("ball.obj")
    truth = posed(1.2 * ball.vertices)
    save_landmarks("ball.json", {f"mark{i}": ball.vertices[i] for i in (0, 4, 9)})
    picked = save_landmarks("picked.json", {f"mark{i}": truth[i] for i in (0, 4, 9)})
    scan = save_points(sampled(truth, ball.faces, 5000))
    kigata("fit", scan, "--template", "ball.obj", "--landmarks", picked, "-o", "fit.obj")
    assert misses(truth).max() < 1.5

    arguments = ("fit", scan, "--template", "ball.obj", "--landmarks", "picked.json", "-o", "fit.obj")
    save_landmarks("picked.json", {"mark5": truth[0]})
    assert "no landmark 'mark5'" in refusal(*arguments)
    save_landmarks("picked.json", {"mark0": truth[0] * 10})
    assert "far from the scan" in refusal(*arguments)
    Path("ball.json").unlink()
    save_landmarks("picked.json", {"mark0": truth[0]})
    assert "--template-landmarks" in refusal(*arguments)


def test_the_wrong_kind_of_scan_is_a_failed_fit(knuckle):
    for template, cloud in (
        (LEGS, sampled(*other_knuckle(knuckle), count=8000)),
        (knuckle, sampled(obj_vertices(LEGS), obj_triangles(LEGS), 8000)),
        (knuckle, np.c_[np.random.default_rng(3).uniform(0, 300, (5000, 2)), np.zeros(5000)]),
    ):
        assert "the fit failed" in refusal("fit", save_points(cloud), "--template", template, "-o", "fit.obj")
        assert not Path("fit.obj").exists()


def test_a_template_that_cannot_be_used_is_refused_with_the_cause(knuckle):
    points, triangles = other_knuckle(knuckle)
    scan = save_points(points)
    mixed = np.where(np.arange(len(triangles))[:, None] % 2 == 0, triangles, triangles[:, ::-1])
    crumbs = trimesh.triangles.to_kwargs(
        points[triangles] + np.random.default_rng(5).normal(size=(len(triangles), 1, 3))
    )
    for cause, mesh in {
        "only points": trimesh.PointCloud(points),
        "an area": trimesh.Trimesh(points * [1, 0, 0], triangles, process=False),
        "face one way": trimesh.Trimesh(points, mixed, process=False),
        "small pieces": trimesh.Trimesh(**crumbs, process=False),
    }.items():
        mesh.export("template.ply")
        message = refusal("fit", scan, "--template", "template.ply", "-o", "fit.obj")
        assert cause in message
        assert "template.ply" in message


def test_a_generic_head_on_a_real_one():
    """`glasses` finds the eyes by other means."""
    scan, template = shared_data("heads/lee_perry_smith.ply"), shared_data("heads/ict/neutral.ply")
    report = kigata("fit", scan, "--template", template, "-o", "fit.obj")
    assert report["warnings"] == []
    found = kigata("glasses", scan, "-o", "glasses")["landmarks"]
    for eye, iris in (("left_eye", slice(22221, 23021)), ("right_eye", slice(23791, 24591))):
        assert 455 * np.linalg.norm((obj_vertices("fit.obj")[iris].mean(0) - found[eye])[:2]) < 5
