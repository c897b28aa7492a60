"""vtk_peer.py THREADS REPEATS JOB ARGUMENT...: times one job in VTK at its best, and prints JSON.

It stands alone, because each VTK has its own Python. Start-up is not timed.
"""

import json
import multiprocessing
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import vtk

Job = Callable[[], Any]


def flying_edges(image: Any, iso: str) -> Any:
    edges = vtk.vtkFlyingEdges3D()
    edges.SetInputData(image)
    edges.SetValue(0, float(iso))
    edges.ComputeNormalsOff()
    edges.ComputeGradientsOff()
    edges.ComputeScalarsOff()
    edges.Update()
    return edges.GetOutput()


def read(reader: Any, path: str) -> Any:
    (reader.SetDirectoryName if Path(path).is_dir() else reader.SetFileName)(path)
    reader.Update()
    return reader.GetOutput()


def write(writer: Any, mesh: Any, path: str) -> Any:
    writer.SetInputData(mesh)
    writer.SetFileName(path)
    writer.SetFileTypeToBinary()
    writer.Write()
    return mesh


def extract(path: str, iso: str) -> Job:
    image = read(vtk.vtkNIFTIImageReader(), path)
    return lambda: flying_edges(image, iso)


def nifti_to_ply(path: str, iso: str, output: str) -> Job:
    return lambda: write(vtk.vtkPLYWriter(), flying_edges(read(vtk.vtkNIFTIImageReader(), path), iso), output)


def one_to_ply(path: str, iso: str, output: str) -> None:
    vtk.vtkSMPTools.SetBackend("Sequential")  # The other cores have processes of their own.
    nifti_to_ply(path, iso, output)()


def each_to_ply(folder: str, iso: str, processes: str, prefix: str) -> Job:
    """The files are shared out among processes, because VTK's reader and writer use one thread."""
    tasks = [(str(path), iso, f"{prefix}{path.stem}.ply") for path in Path(folder).iterdir()]

    def job() -> Any:
        with multiprocessing.get_context("fork").Pool(int(processes)) as pool:
            pool.starmap(one_to_ply, tasks, chunksize=1)
        return vtk.vtkPolyData()

    return job


def dicom_to_stl(folder: str, iso: str, output: str) -> Job:
    return lambda: write(vtk.vtkSTLWriter(), flying_edges(read(vtk.vtkDICOMImageReader(), folder), iso), output)


def tiff_to_ply(path: str, iso: str, output: str) -> Job:
    """A TIFF of many pages, or a folder with one for each slice."""

    def job() -> Any:
        reader = vtk.vtkTIFFReader()
        if Path(path).is_dir():
            names = vtk.vtkStringArray()
            for name in sorted(Path(path).iterdir()):
                names.InsertNextValue(str(name))
            reader.SetFileNames(names)
        else:
            reader.SetFileName(path)
        reader.Update()
        return write(vtk.vtkPLYWriter(), flying_edges(reader.GetOutput(), iso), output)

    return job


def decimate(path: str, triangles: str, output: str) -> Job:
    """It uses one thread. Reading the mesh is not timed, but writing the result is."""
    mesh = read(vtk.vtkPLYReader(), path)

    def job() -> Any:
        decimation = vtk.vtkQuadricDecimation()
        decimation.SetInputData(mesh)
        decimation.SetTargetReduction(1 - int(triangles) / mesh.GetNumberOfPolys())
        decimation.Update()
        return write(vtk.vtkPLYWriter(), decimation.GetOutput(), output)

    return job


def smoothed(mesh: Any, iterations: str) -> Any:
    """With the default pass band, and the normalised coordinates that VTK's documentation advises."""
    sinc = vtk.vtkWindowedSincPolyDataFilter()
    sinc.SetInputData(mesh)
    sinc.SetNumberOfIterations(int(iterations))
    sinc.NormalizeCoordinatesOn()
    sinc.Update()
    return sinc.GetOutput()


def windowed_sinc(path: str, iterations: str) -> Job:
    mesh = read(vtk.vtkPLYReader(), path)
    return lambda: smoothed(mesh, iterations)


def smooth_to_ply(path: str, iterations: str, output: str) -> Job:
    return lambda: write(vtk.vtkPLYWriter(), smoothed(read(vtk.vtkPLYReader(), path), iterations), output)


def largest_smoothed(path: str, iso: str, iterations: str, output: str) -> Job:
    """From the file to a smoothed mesh in memory. It is also written once, untimed, for the next program."""

    def job() -> Any:
        regions = vtk.vtkPolyDataConnectivityFilter()
        regions.SetInputData(flying_edges(read(vtk.vtkNIFTIImageReader(), path), iso))
        regions.SetExtractionModeToLargestRegion()
        regions.Update()
        return smoothed(regions.GetOutput(), iterations)

    write(vtk.vtkPLYWriter(), job(), output)
    return job


def label_values(image: Any) -> list[int]:
    histogram = vtk.vtkImageAccumulate()
    histogram.SetInputData(image)
    histogram.Update()
    counts = histogram.GetOutput().GetPointData().GetScalars()
    return [value for value in range(1, counts.GetNumberOfTuples()) if counts.GetValue(value)]


def smooth_nets(image: Any, labels: list[int]) -> Any:
    """With its default smoothing, and triangles."""
    nets = vtk.vtkSurfaceNets3D()
    nets.SetInputData(image)
    for number, label in enumerate(labels):
        nets.SetLabel(number, label)
    return nets


def updated(algorithm: Any) -> Any:
    algorithm.Update()
    return algorithm.GetOutput()


def surface_nets(path: str) -> Job:
    """One mesh, with each wall once. Finding which labels there are is not timed, here or below."""
    image = read(vtk.vtkNIFTIImageReader(), path)
    labels = label_values(image)
    return lambda: updated(smooth_nets(image, labels))


def labels_to_ply(path: str, output: str) -> Job:
    labels = label_values(read(vtk.vtkNIFTIImageReader(), path))
    return lambda: write(
        vtk.vtkPLYWriter(), updated(smooth_nets(read(vtk.vtkNIFTIImageReader(), path), labels)), output
    )


def cut(path: str, planes: str) -> Job:
    mesh = read(vtk.vtkPLYReader(), path)
    low, high = mesh.GetBounds()[4:]
    half_step = (high - low) / int(planes) / 2

    def job() -> Any:
        cutter = vtk.vtkCutter()
        cutter.SetInputData(mesh)
        cutter.SetCutFunction(vtk.vtkPlane())
        cutter.GenerateValues(int(planes), low + half_step, high - half_step)
        cutter.Update()
        return cutter.GetOutput()

    return job


def main(threads: str, repeats: str, name: str, *arguments: str) -> None:
    vtk.vtkObject.GlobalWarningDisplayOff()
    if vtk.vtkSMPTools.GetBackend() == "Sequential":
        vtk.vtkSMPTools.SetBackend("STDThread")
    vtk.vtkSMPTools.Initialize(int(threads))
    job = globals()[name](*arguments)
    times = []
    for _ in range(int(repeats)):
        if "_to_" in name:
            Path(arguments[-1]).unlink(missing_ok=True)
        start = time.perf_counter()
        triangles = job().GetNumberOfPolys()
        times.append(1000 * (time.perf_counter() - start))
    version = f"VTK {vtk.vtkVersion.GetVTKVersion()}"
    label = f"{version} with {vtk.vtkSMPTools.GetBackend()}"
    print(json.dumps({"name": label, "version": version, "ms": min(times), "triangles": triangles}))


if __name__ == "__main__":
    main(*sys.argv[1:])
