"""trimesh_fit.py SCAN TEMPLATE OUTPUT: trimesh's non-rigid ICP, as a rival for `kigata score`.

    kigata score COLLECTION -o scores/ --fit kigata \\
        --command 'trimesh=python3 trimesh_fit.py {scan} {template} {output}'

It needs `pip install trimesh scipy`. The method is that of Amberg, Romdhani and Vetter, "Optimal Step Nonrigid ICP
Algorithms for Surface Registration", with trimesh's own settings. It needs a rough pose, which is found here from
the principal axes, so the scan must be whole and have no clutter.
"""

import sys
from typing import Any

import numpy as np
import trimesh
from trimesh.registration import icp, nricp_amberg


def principal_frame(points: Any) -> Any:
    """The 4 x 4 matrix from the points' principal axes to their coordinates."""
    axes = np.linalg.eigh(np.cov(points.T))[1]
    frame = np.eye(4)
    frame[:3, :3], frame[:3, 3] = axes * np.linalg.det(axes), points.mean(0)
    return frame


def rough_pose(template: Any, points: Any) -> Any:
    """The best that rigid ICP makes of the four ways to match the axes."""
    samples = trimesh.sample.sample_surface(template, 2000, seed=0)[0]
    flips = (np.diag([x, y, x * y, 1]) for x in (1, -1) for y in (1, -1))
    starts = (principal_frame(points) @ flip @ np.linalg.inv(principal_frame(samples)) for flip in flips)
    tries = (icp(samples, points, start, reflection=False, scale=False) for start in starts)
    return min(tries, key=lambda matrix_points_cost: matrix_points_cost[2])[0]


def main(scan_file: str, template_file: str, output_file: str) -> None:
    points = trimesh.load(scan_file, process=False).vertices
    # The vertices must stay as the file has them, or their errors cannot be known.
    template = trimesh.load_mesh(template_file, process=False, maintain_order=True)
    template.apply_transform(rough_pose(template, points))
    fitted = nricp_amberg(template, trimesh.PointCloud(points), use_faces=False)
    trimesh.Trimesh(fitted, template.faces, process=False).export(output_file)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 4 else sys.exit(__doc__)
