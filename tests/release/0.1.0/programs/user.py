"""A user's program, written against release 0.1.0. It runs in a copy of stored/."""

import warnings
from pathlib import Path

import kigata
import numpy as np

BALL_ML = 4 / 3 * np.pi * 1.5**3

distances = np.linalg.norm(np.indices((40, 40, 40)) - 19.5, axis=0)
volume = kigata.Volume((15 - distances).astype(np.float32), np.eye(4), ras=True)
assert volume.voxels.shape == (40, 40, 40)
assert volume.rescale == (1, 0)
assert np.array_equal(volume.affine, np.diag([-1, -1, 1, 1]))

ball = kigata.simplify(kigata.surface(volume, iso=0, threads=1), triangles=1000, device="cpu")
assert isinstance(ball, kigata.Mesh)
assert ball.triangles.shape == (1000, 3)
assert abs(ball.report["volume_ml"] / BALL_ML - 1) < 0.01
assert np.allclose(ball.vertices, np.column_stack(ball.coordinates) + ball.origin)
assert np.allclose(ball.vertices.mean(0), [-19.5, -19.5, 19.5], atol=1)
kigata.write(ball, "ball.stl")
assert Path("ball.stl").stat().st_size == 84 + 50 * 1000

own = kigata.Mesh(ball.vertices, ball.triangles)
(loop,) = kigata.section(own, z=[19.5]).report["sections"][0]["loops"]
assert abs(loop["girth_mm"] / (30 * np.pi) - 1) < 0.01
assert abs(kigata.compare(kigata.offset(own, 2, voxel=1), with_=own, samples=1000).report["mean_mm"] - 2) < 0.1

lattice = kigata.read(Path("ball.lattice"))
assert isinstance(lattice, kigata.Lattice)
assert isinstance(kigata.move_line(lattice, "lid", [0, 0, 1]), kigata.Lattice)
assert np.allclose(np.linalg.norm(kigata.convert(lattice, segments=2).vertices, axis=1), 15, atol=0.3)
assert len(kigata.cut("ball.stl", "pieces", plane=[0, 0, 20, 0, 0, 1]).report["pieces"]) == 2
assert kigata.sculpt("cube.obj", edits=[{"at": [0, 0, 34], "to": [0, 0, 40]}]).report["residual_percent"] <= 0.1
assert len(kigata.history(["january", "april"]).report["visits"]) == 2

try:
    kigata.surface("missing.nii")
    raise AssertionError("a missing file was not refused")
except kigata.BadInput:
    pass

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    kigata.section(own, z=[1000])
assert [warning.category for warning in caught] == [kigata.KigataWarning]
