"""What stages take and give."""

import ctypes
import os
import warnings
import weakref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from kigata._native import BadInput, KigataWarning, call

VOXEL_TYPES = ("uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64")


def _lend(array: NDArray[Any]) -> tuple[int, int]:
    return array.ctypes.data, array.nbytes


class Model:
    """It never changes. `report` is that of the stage that made it, as the command prints it with --json."""

    report: dict[str, Any]

    def _adopt(self, answer: dict[str, Any], lent: list[NDArray[Any]]) -> None:
        self._handle: int = answer["handle"]
        self._lent = lent  # The caller's arrays, which this model may share.
        self.report = answer.get("report", {})
        weakref.finalize(self, call, "free", handle=self._handle).atexit = False

    def _view(self, place: list[int], dtype: DTypeLike) -> NDArray[Any]:
        memory: Any = (ctypes.c_char * place[1]).from_address(place[0] or id(self))
        memory.owner = self
        view = np.frombuffer(memory, dtype)
        view.flags.writeable = False
        return view

    def __reduce__(self) -> str:
        raise TypeError("a model cannot be pickled or copied: pass its arrays, or write it to a file")


class Volume(Model):
    """`voxels[i, j, k]` is at `affine @ (i, j, k, 1)`, in LPS millimetres, or RAS with `ras=True`.

    A contiguous array of 8 to 32-bit integers or of floats is not copied, in either memory order.
    """

    def __init__(self, voxels: ArrayLike, affine: ArrayLike, *, ras: bool = False) -> None:
        array, matrix = np.asarray(voxels), np.array(affine, dtype=float)
        if array.ndim != 3 or matrix.shape != (4, 4) or array.dtype.kind not in "biuf":
            raise BadInput("a volume needs a 3D array of real numbers and a 4 x 4 affine")
        if array.dtype == bool:
            array = array.view(np.uint8)
        array = array.astype(array.dtype.name if array.dtype.name in VOXEL_TYPES else float, copy=False)
        steps = matrix[:3].T * ([-1, -1, 1] if ras else 1)
        self._is_turned = not array.flags.f_contiguous
        if self._is_turned:
            array, steps = array.T, steps[[2, 1, 0, 3]]
        array = np.require(array, requirements=["F", "A"])
        self._adopt(
            call("make volume", voxels=_lend(array), type=array.dtype.name, size=array.shape, steps=steps), [array]
        )

    _is_turned = False

    @property
    def voxels(self) -> NDArray[Any]:
        """The stored values, not copied. The real ones are `voxels * slope + intercept`, as in `rescale`."""
        answer = call("volume", handle=self._handle)
        array = self._view(answer["voxels"], answer["type"]).reshape(answer["size"], order="F")
        return array.T if self._is_turned else array

    @property
    def rescale(self) -> tuple[float, float]:
        slope, intercept = call("volume", handle=self._handle)["rescale"]
        return slope, intercept

    @property
    def affine(self) -> NDArray[np.float64]:
        """To LPS."""
        steps = call("volume", handle=self._handle)["steps"]
        if steps is None:
            raise BadInput("its slices are unevenly spaced, so no one matrix places them")
        return np.vstack([np.array(steps)[[2, 1, 0, 3] if self._is_turned else slice(None)].T, [0, 0, 0, 1]])


class Mesh(Model):
    """Triangles, or just points, in millimetres.

    Column-major float32 vertices and row-major 32-bit triangles are not copied.
    """

    def __init__(self, vertices: ArrayLike, triangles: ArrayLike | None = None) -> None:
        points = np.asarray(vertices)
        faces = np.empty((0, 3), np.uint32) if triangles is None else np.asarray(triangles)
        if points.shape[1:] != (3,) or faces.shape[1:] != (3,) or faces.dtype.kind not in "iu" or not points.size:
            raise BadInput("a mesh needs vertices of shape (n, 3), and whole-number triangles of shape (m, 3)")
        if faces.size and not 0 <= faces.min() <= faces.max() < len(points):
            raise BadInput(f"a triangle uses a vertex that does not exist: there are {len(points)}")
        origin = np.zeros(3)
        if points.dtype != np.float32 and np.abs(points[0]).max() > 64 * np.ptp(points, axis=0).max():
            origin, points = points[0], points - points[0]  # Or float32 would lose the detail.
        x, y, z = (np.require(column, np.float32, ["C", "A"]) for column in points.T)
        corners = np.require(faces, np.int32 if faces.dtype == np.int32 else np.uint32, ["C", "A"])
        answer = call("make mesh", x=_lend(x), y=_lend(y), z=_lend(z), corners=_lend(corners), origin=origin)
        self._adopt(answer, [x, y, z, corners])

    @property
    def coordinates(self) -> tuple[NDArray[np.float32], ...]:
        """The x, y and z of every vertex, from `origin`, not copied."""
        answer = call("mesh", handle=self._handle)
        return tuple(self._view(answer[axis], np.float32) for axis in "xyz")

    @property
    def origin(self) -> NDArray[np.float64]:
        """Zero, unless the mesh is very far from there."""
        return np.array(call("mesh", handle=self._handle)["origin"])

    @property
    def vertices(self) -> NDArray[np.float64]:
        """A new array of shape (n, 3)."""
        return np.column_stack(self.coordinates) + self.origin

    @property
    def triangles(self) -> NDArray[np.uint32]:
        """Of shape (m, 3), anticlockwise from outside, not copied."""
        return self._view(call("mesh", handle=self._handle)["corners"], np.uint32).reshape(-1, 3)


class Lattice(Model):
    """A smooth surface. `convert(lattice, segments=4)` gives its mesh."""


Input = Model | str | os.PathLike[str]


def run_stage(stage: str, source: Input | None, options: dict[str, Any]) -> Any:
    """A path is read first. An option that names a file may be given a model instead."""
    if not isinstance(source, Model | None) and stage != "read":
        source = run_stage("read", source, {})
    request = {"handle": source._handle} if isinstance(source, Model) else {} if source is None else {"path": source}
    given = {name.rstrip("_"): value for name, value in options.items() if value is not None}
    models = {name: value._handle for name, value in given.items() if isinstance(value, Model)}
    plain = {name: value for name, value in given.items() if name not in models}
    answer = call("run", stage=stage, options=plain, models=models, **request)
    kind: type[Model] = {"volume": Volume, "mesh": Mesh, "lattice": Lattice}.get(answer["kind"], Model)
    model = kind.__new__(kind)
    model._adopt(answer, source._lent if isinstance(source, Model) else [])
    if isinstance(model, Volume) and isinstance(source, Volume):
        model._is_turned = source._is_turned
    for warning in model.report["warnings"]:
        warnings.warn(warning, KigataWarning, stacklevel=3)
    return model
