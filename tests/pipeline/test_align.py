import json
from pathlib import Path

import numpy as np
import pytest
import trimesh
from program import distance, grid, hounsfield, kigata, refusal, save_nifti, shared_data, solid
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation


def lumpy(seed=0, symmetric=False):
    """A potato about 150 mm long. A symmetric one is its own image in x = 0."""
    ball, rng = trimesh.creation.icosphere(4), np.random.default_rng(seed)
    ways = ball.vertices.copy()
    if symmetric:
        ways[:, 0] = abs(ways[:, 0])
    bumps = sum(
        rng.uniform(-0.2, 0.3) * np.exp(12 * (ways @ way - 1)) for way in Rotation.random(30, rng).apply([1, 0, 0])
    )
    return trimesh.Trimesh(ball.vertices * (1 + bumps)[:, None] * [50, 70, 60], ball.faces, process=False)


def pose(seed, scale=1.0):
    rng, matrix = np.random.default_rng(seed), np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (
        scale * Rotation.random(random_state=rng).as_matrix(),
        scale * rng.uniform(-300, 300, 3),
    )
    return matrix


def part(mesh, direction, share):
    order = np.argsort(mesh.triangles_center @ direction)
    return mesh.submesh([np.sort(order[np.cumsum(mesh.area_faces[order]) <= share * mesh.area])], repair=False)[0]


def save(shape, name, matrix=None):
    shape.copy().apply_transform(np.eye(4) if matrix is None else matrix).export(name)
    return name


def noisy_points(mesh, count, seed):
    points = trimesh.sample.sample_surface(mesh, count, seed=seed)[0]
    return trimesh.PointCloud(points + np.random.default_rng(seed).normal(0, 0.2, points.shape))


def worst_error(report, matrix, shape):
    """How far from where they began the vertices end, after `matrix` and then the reported one."""
    return distance(trimesh.transform_points(shape.vertices, report["matrix"] @ matrix), shape.vertices).max()


@pytest.mark.parametrize("seed", range(4))
def test_a_part_is_found_from_any_pose_and_the_moved_mesh_is_written(seed):
    whole = lumpy(seed)
    piece = part(whole, pose(seed + 10)[0, :3], 0.4)
    report = kigata("align", save(piece, "a.ply", pose(seed)), save(whole, "b.ply"), "-o", "moved.ply")
    assert worst_error(report, pose(seed), piece) < 0.001
    assert (report["warnings"], report["ambiguous"], report["scale"]) == ([], False, 1)
    assert report["overlap"] == pytest.approx({"moving": 1, "fixed": 0.4}, abs=0.01)
    moved = trimesh.load_mesh("moved.ply", process=False)
    assert distance(moved.vertices, piece.vertices).max() < 0.001
    assert (moved.faces == piece.faces).all()


def test_each_may_have_what_the_other_lacks_and_either_may_be_the_larger():
    whole = lumpy()
    left, right = part(whole, [1, 0, 0], 0.8), part(whole, [-1, 0, 0], 0.5)
    for moving, fixed in ((left, right), (right, left)):
        report = kigata("align", save(moving, "a.stl", pose(1)), save(fixed, "b.stl"))
        assert worst_error(report, pose(1), moving) < 0.01
        assert report["overlap"]["moving"] == pytest.approx(0.3 * whole.area / moving.area, abs=0.03)


@pytest.mark.parametrize("clouds", ["moving", "fixed", "moving fixed"])
def test_noisy_points_with_strays(clouds):
    whole = lumpy()
    moving, fixed = part(whole, [0, 1, 1], 0.6), whole
    strays = np.r_[np.random.default_rng(0).uniform(-150, 150, (300, 3)), [[1e6, 0, 0]], np.zeros((500, 3))]
    cloud = trimesh.PointCloud(np.r_[noisy_points(moving, 15000, 1).vertices, strays])
    save(cloud if "moving" in clouds else moving, "a.ply", pose(2))
    report = kigata("align", "a.ply", save(noisy_points(fixed, 30000, 2) if "fixed" in clouds else fixed, "b.ply"))
    assert worst_error(report, pose(2), moving) < 0.15
    assert 0.15 < report["rms_mm"] < 0.35
    assert report["warnings"] == []


def test_scale_is_found_only_when_asked_for():
    whole = lumpy()
    piece, matrix = part(whole, [1, 1, 0], 0.5), pose(3, 0.0012)
    report = kigata("align", save(piece, "a.ply", matrix), save(whole, "b.ply"), "--scale")
    assert worst_error(report, matrix, piece) < 0.01
    assert report["scale"] == pytest.approx(1 / 0.0012, rel=1e-4)
    assert kigata("align", "a.ply", "b.ply")["ambiguous"]
    assert "--scale" in kigata("align", save(whole, "a.ply", pose(3, 1.5)), "b.ply")["warnings"][0]


def test_a_region_decides_where_the_rest_has_moved():
    before, after = lumpy(), lumpy()
    is_still = after.vertices[:, 2] > 20
    after.vertices[~is_still] += [3, 0, -4]
    save(after, "a.ply"), save(before, "b.ply", pose(4))
    by_region = kigata("align", "a.ply", "b.ply", "--region=-99,-99,25:99,99,99", "--error-map", "map.ply")
    assert np.allclose(by_region["matrix"], pose(4), atol=1e-3)
    assert not np.allclose(kigata("align", "a.ply", "b.ply")["matrix"], pose(4), atol=1)
    is_blue = (
        trimesh.load_mesh("map.ply", process=False).visual.vertex_colors[:, :3] == by_region["legend"][-1]["colour"]
    ).all(1)
    assert is_blue[is_still].all()
    assert is_blue[~is_still].mean() < 0.05
    assert "nothing in the region" in refusal("align", "a.ply", "b.ply", "--region=500,0,0:600,9,9")


def test_landmarks_alone_give_their_least_squares_pose_and_refine_goes_on_from_it():
    whole = lumpy()
    true = whole.vertices[[0, 3, 5, 8, 11]]
    picked = trimesh.transform_points(true + np.random.default_rng(0).normal(0, 2, true.shape), pose(5))
    Path("a.json").write_text(json.dumps({"landmarks": dict(zip("ABCDE", picked.tolist(), strict=True))}))
    points = [{"label": name, "position": [-x, -y, z]} for name, (x, y, z) in zip("ABCDE", true, strict=True)]
    Path("b.mrk.json").write_text(json.dumps({"markups": [{"coordinateSystem": "RAS", "controlPoints": points}]}))
    command = [
        "align",
        save(whole, "a.ply", pose(5)),
        save(whole, "b.ply"),
        "--landmarks=a.json",
        "--fixed-landmarks=b.mrk.json",
    ]

    report = kigata(*command)
    matrix, placed, _ = trimesh.registration.procrustes(picked, true, reflection=False, scale=False)
    assert np.allclose(report["matrix"], matrix)
    assert [row["residual_mm"] for row in report["landmarks"]] == pytest.approx(distance(placed, true))
    assert report["warnings"] == []
    assert worst_error(kigata(*command, "--refine"), pose(5), whole) < 0.001

    Path("a.json").write_text(json.dumps({"landmarks": dict(zip("BACDE", picked.tolist(), strict=True))}))
    assert "swapped" in kigata(*command)["warnings"][0]
    Path("a.json").write_text(json.dumps({"landmarks": {"A": [0, 0, 0], "B": [1, 1, 1], "C": [3, 3, 3]}}))
    assert "one line" in refusal(*command)
    assert "--fixed-landmarks" in refusal(*command[:-1])


@pytest.mark.parametrize(
    ("shape", "doubt"),
    [
        (part(trimesh.creation.icosphere(4, 50), [0, 0, 1], 0.6), "turn about"),
        (trimesh.creation.cylinder(20, 90, 96), "turn about (0.00, 0.00, "),
        (trimesh.creation.box([30, 50, 80]), "turned by 180 degrees"),
    ],
)
def test_a_shape_that_leaves_the_pose_open_is_warned_of(shape, doubt):
    report = kigata("align", save(shape, "a.ply", pose(6)), save(shape, "b.ply"))
    assert report["ambiguous"]
    assert doubt in report["warnings"][0].replace("-0.00", "0.00")
    assert report["rms_mm"] < 0.1


def test_unrelated_shapes_are_warned_of_and_unusable_ones_refused():
    report = kigata("align", save(lumpy(), "a.ply"), save(trimesh.creation.torus(60, 15), "b.ply"))
    assert "a guess" in report["warnings"][0]
    np.savetxt("few.xyz", np.eye(3))
    assert "few.xyz: it has only 3" in refusal("align", "a.ply", "few.xyz")
    assert "few.xyz: it has only 3" in refusal("align", "few.xyz", "a.ply")


def test_two_cts_on_other_grids_are_aligned_by_their_bone():
    points, affine = grid(64, 1.5)
    balls = (((0, 0, 0), 20), ((22, 0, 0), 12), ((0, 24, 6), 9), ((-8, -6, 20), 7))
    for name, matrix in (("a.nii", pose(7)), ("b.nii", np.eye(4))):
        turned = points @ matrix[:3, :3]
        placed = affine.copy()
        placed[:3, 3] += matrix[:3, 3]
        save_nifti(name, hounsfield(np.max([radius - distance(turned, centre) for centre, radius in balls], 0)), placed)
    report = kigata("align", "a.nii", "b.nii", "-o", "moved.stl", "--error-map", "map.png")
    assert worst_error(report, pose(7), solid("moved.stl")) < 0.1
    assert (report["warnings"], report["outputs"]) == ([], ["map.png", "moved.stl"])


def test_a_headrest_does_not_hold_two_cts_together():
    points, affine = grid(72, 2)
    rest = np.where((points[..., 1] > 64) | (abs(points[..., 0]) > 64) & (points[..., 1] > 0), 900, -1000)
    balls = (((0, 0, 0), 20), ((22, 0, 0), 12), ((0, 24, 6), 9), ((-8, -6, 20), 7))
    turn = Rotation.from_euler("z", 20, degrees=True)
    for name, seen in (("a.nii", points @ turn.as_matrix()), ("b.nii", points)):
        bone = hounsfield(np.max([radius - distance(seen, centre) for centre, radius in balls], 0))
        save_nifti(name, np.where(distance(points) < 45, np.maximum(bone, 40), rest).astype(np.int16), affine)
    assert kigata("align", "a.nii", "b.nii")["rotation_degrees"] == pytest.approx(20, abs=0.5)


def test_any_number_of_threads_gives_the_same_bytes():
    save(noisy_points(part(lumpy(), [1, 0, 0], 0.5), 9000, 0), "a.ply", pose(8)), save(lumpy(), "b.ply")
    one, three = (kigata("align", "a.ply", "b.ply", "--threads", count)["matrix"] for count in (1, 3))
    assert one == three


def test_the_plane_of_symmetry_is_found_in_spite_of_a_one_sided_defect():
    sound, dented = lumpy(symmetric=True), lumpy(symmetric=True)
    dented.vertices[dented.vertices[:, 0] > 30] *= 0.7
    report = kigata("mirror", save(dented, "a.ply", pose(9)), "-o", "image.ply")
    assert report["warnings"] == []
    assert abs(report["plane"][3:] @ pose(9)[:3, 0]) == pytest.approx(1, abs=1e-7)
    assert solid("image.ply").volume == pytest.approx(dented.volume, rel=1e-5)
    image = trimesh.load_mesh("image.ply", process=False).apply_transform(np.linalg.inv(pose(9)))
    assert cKDTree(image.vertices).query(sound.vertices[sound.vertices[:, 0] > 30])[0].max() < 0.02

    kigata("mirror", "a.ply", "--plane=" + ",".join(map(str, report["plane"])), "-o", "again.ply")
    assert np.allclose(solid("again.ply").bounds, solid("image.ply").bounds, atol=1e-4)


def test_a_given_plane_keeps_polygons_and_turns_them_outwards():
    corners = "".join(f"v {x} {y} {z}\n" for x in (1, 2) for y in (0, 3) for z in (0, 5))
    quads = ("1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4")
    Path("box.obj").write_text(corners + "".join(f"f {quad}\n" for quad in quads))
    kigata("mirror", "box.obj", "--plane=10,7,7,-2,0,0", "-o", "image.obj")
    assert solid("image.obj").bounds.tolist() == [[18, 0, 0], [19, 3, 5]]
    assert "f 1 3 4 2\n" in Path("image.obj").read_text()
    assert "not zero" in refusal("mirror", "box.obj", "--plane=0,0,0,0,0,0")
    assert "ambiguous" in kigata("mirror", "box.obj")["warnings"][0]


def test_a_shape_with_no_symmetry_is_warned_of():
    turns = np.linspace(0, 9, 40)
    balls = [
        trimesh.creation.icosphere(2, 4 + t).apply_translation([40 * np.cos(t), 40 * np.sin(t), 12 * t]) for t in turns
    ]
    assert "hardly symmetric" in kigata("mirror", save(trimesh.util.concatenate(balls), "helix.ply"))["warnings"][0]


def test_parts_of_a_real_skull():
    whole = trimesh.load_mesh(shared_data("meshes/skull.ply"), process=False).apply_scale(15)
    save(whole, "b.ply")
    for seed in range(5):
        piece = part(whole, pose(seed + 10)[0, :3], 0.6)
        report = kigata("align", save(piece, "a.ply", pose(seed)), "b.ply")
        assert worst_error(report, pose(seed), piece) < 0.01
        assert report["warnings"] == []


def test_the_phantoms_tilted_ct_is_laid_on_its_upright_one():
    for name, file in (("a.ply", "tilted"), ("b.ply", "512x512x140")):
        kigata("surface", shared_data(f"volumes/skull_phantom_ct_{file}.tar.xz"), "-o", name)
    tilted = trimesh.load_mesh("a.ply", process=False)
    report = kigata("align", save(tilted, "posed.ply", pose(0)), "b.ply")
    assert (report["warnings"], report["rms_mm"] < 0.2, report["overlap"]["moving"] > 0.7) == ([], True, True)
    # The scanner's own coordinates put the two within about a millimetre, so refining from there is a reference.
    from_scanner = kigata("align", "a.ply", "b.ply", "--refine")["matrix"]
    assert worst_error(report, pose(0) @ np.linalg.inv(from_scanner), tilted) < 0.1
