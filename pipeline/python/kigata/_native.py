"""Calls into the library. ctypes releases the GIL for each."""

import ctypes
import functools
import json
import os
from pathlib import Path
from typing import Any

FILES = Path(__file__).parent / "_files"


class KigataError(RuntimeError):
    """A stage failed."""


class BadInput(KigataError, ValueError):
    """The input or an option is at fault, and the message says how to mend it."""


class KigataWarning(UserWarning):
    """A stage assumed something, or fell short."""


@functools.cache
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(FILES / "lib/libkigata.so.0"))
    except OSError as error:
        raise KigataError(f"{error}. Install the system packages that `./run build` names.") from error
    library.kigata_python_call.restype = ctypes.c_void_p
    return library


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"an option cannot be a {type(value).__name__}")


def call(do: str, **request: Any) -> dict[str, Any]:
    text = json.dumps({"do": do, **request}, default=_plain, allow_nan=False)
    address = _library().kigata_python_call(text.encode())
    answer: dict[str, Any] = json.loads(ctypes.string_at(address))
    ctypes.CDLL(None).free(ctypes.c_void_p(address))
    if "raise" in answer:
        raise {"input": BadInput, "memory": MemoryError}.get(answer["raise"], KigataError)(answer["message"])
    return answer
