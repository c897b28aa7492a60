"""head_ct.py PROJECT OUTPUT: the CT in an InVesalius project, as a NRRD file in patient coordinates."""

import plistlib
import sys
import tarfile
from pathlib import Path


def member(archive: tarfile.TarFile, name: str) -> bytes:
    entry = next(entry for entry in archive if Path(entry.name).name == name)
    stream = archive.extractfile(entry)
    if stream is None:
        raise SystemExit(f"{name} in the project is not a file")
    return stream.read()


def convert(project: Path, output: Path) -> None:
    with tarfile.open(project) as archive:
        settings = plistlib.loads(member(archive, "main.plist"))
        voxels = member(archive, settings["matrix"]["filename"])
    slices, rows, columns = settings["matrix"]["shape"]
    x, y, z = settings["spacing"]
    # InVesalius stores the rows from back to front.
    header = f"""NRRD0004
type: {settings["matrix"]["dtype"]}
dimension: 3
space: left-posterior-superior
sizes: {columns} {rows} {slices}
space directions: ({x},0,0) (0,{-y},0) (0,0,{z})
space origin: ({-x * columns / 2},{y * rows / 2},0)
endian: little
encoding: raw

"""
    unfinished = output.with_suffix(".part")
    unfinished.write_bytes(header.encode() + voxels)
    unfinished.replace(output)


if __name__ == "__main__":
    convert(Path(sys.argv[1]), Path(sys.argv[2]))
