"""open3d_peer.py MATCHER VOXELS FIXED MOVING...: Open3D's global registration, then its point-to-plane ICP.

It follows Open3D's tutorial, with FPFH features and `ransac` or `fast` as the matcher, and prints JSON.
VOXELS is the number along the fixed mesh's diagonal. It runs in an environment of its own.
"""

import json
import sys
import time
from typing import Any

import open3d

registration = open3d.pipelines.registration

# The most that Kigata refines with. All the vertices would take several times as long.
ICP_POINTS = 4000


def read_cloud(path: str) -> Any:
    """The vertices, with the mesh's own normals: better than any that could be estimated."""
    mesh = open3d.io.read_triangle_mesh(path).compute_vertex_normals()
    cloud = open3d.geometry.PointCloud(mesh.vertices)
    cloud.normals = mesh.vertex_normals
    return cloud


def describe(cloud: Any, voxel: float) -> tuple[Any, Any]:
    sparse = cloud.voxel_down_sample(voxel).normalize_normals()
    return sparse, registration.compute_fpfh_feature(sparse, open3d.geometry.KDTreeSearchParamHybrid(5 * voxel, 100))


def register(matcher: str, voxels: int, moving: Any, fixed: Any) -> Any:
    voxel = float((fixed.get_axis_aligned_bounding_box().get_extent() ** 2).sum() ** 0.5) / voxels
    (source, source_features), (target, target_features) = describe(moving, voxel), describe(fixed, voxel)
    described = (source, target, source_features, target_features)
    if matcher == "fast":
        option = registration.FastGlobalRegistrationOption(maximum_correspondence_distance=voxel / 2)
        rough = registration.registration_fgr_based_on_feature_matching(*described, option)
    else:
        checks = [
            registration.CorrespondenceCheckerBasedOnEdgeLength(0.9),
            registration.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
        ]
        rough = registration.registration_ransac_based_on_feature_matching(
            *described,
            True,
            1.5 * voxel,
            checkers=checks,
            criteria=registration.RANSACConvergenceCriteria(100000, 0.999),
        )
    some = moving.uniform_down_sample(max(len(moving.points) // ICP_POINTS, 1))
    to_plane = registration.TransformationEstimationPointToPlane()
    return registration.registration_icp(some, fixed, voxel, rough.transformation, to_plane).transformation


def main(matcher: str, voxels: str, fixed: str, *moving: str) -> None:
    open3d.utility.set_verbosity_level(open3d.utility.VerbosityLevel.Error)
    open3d.utility.random.seed(1)
    runs = []
    for path in moving:
        start = time.perf_counter()
        clouds = read_cloud(path), read_cloud(fixed)
        read = time.perf_counter()
        matrix = register(matcher, int(voxels), *clouds)
        end = time.perf_counter()
        runs.append({"matrix": matrix.tolist(), "ms": 1000 * (end - start), "align_ms": 1000 * (end - read)})
    print(json.dumps({"version": f"Open3D {open3d.__version__}", "runs": runs}))


main(*sys.argv[1:])
