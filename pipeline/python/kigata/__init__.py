"""Closed meshes and measurements from CT volumes and 3D scans. Each command is a function of the same name."""

from kigata._models import Lattice, Mesh, Model, Volume
from kigata._native import BadInput, KigataError, KigataWarning
from kigata._stages import *  # noqa: F403

__all__ = ["BadInput", "KigataError", "KigataWarning", "Lattice", "Mesh", "Model", "Volume"]
