"""Opens solution files."""
import os
import zipfile
import zlib
from dataclasses import fields
from typing import Any

import numpy as np

from ._completion_result import CompletionResult
from ._library import STATUSES
from ._phase import PhaseResult
from ._results import FORMAT_VERSION, Result
from ._robust_pca import RobustPcaResult
from ._semidefinite import MaxCutResult, SdpResult
from ._tomography import TomographyResult

# A file is of the first kind whose array it holds.
KINDS: dict[str, type[Result]] = {
    "row_ids": CompletionResult, "sparse": RobustPcaResult, "signal": PhaseResult, "side": MaxCutResult,
    "multipliers": SdpResult, "purity": TomographyResult, "density_matrix": TomographyResult,
    "reverse_settings": TomographyResult}

# Every other field holds numbers.
TEXTS = ("status", "loss", "center", "method", "notes")


def load(path: str | os.PathLike[str]) -> Any:
    """The result in a solution file from Python, C#, C or the command line, of the class that its problem gives.

    Only a file from Python holds the notes, the iterations and the seconds. Nothing in a file is ever run.
    """
    with open(path, "rb") as stream:
        try:
            return result_of(arrays_in(stream))
        except KeyError as error:
            raise ValueError(f"{path} is not a solution file: it has no array {error}.") from None
        except (ValueError, TypeError, IndexError, AttributeError, OSError, EOFError, RuntimeError, zipfile.BadZipFile,
                zlib.error) as error:
            raise ValueError(f"{path} cannot be loaded: {error}") from None


def arrays_in(stream: Any) -> dict[str, Any]:
    if not zipfile.is_zipfile(stream):
        raise ValueError("This is not a .npz file, or it is cut short.")
    stream.seek(0)
    with np.load(stream, allow_pickle=False) as file:
        return {name: array if array.ndim else array.item() for name, array in file.items()}


def result_of(arrays: dict[str, Any]) -> Result:
    if (version := arrays["format_version"]) != FORMAT_VERSION:
        raise ValueError(f"Its format version is {version}, but this MegCore reads only {FORMAT_VERSION}.")
    if arrays["status"] not in STATUSES:
        raise ValueError(f"Its status is '{arrays['status']}', so finish it with --warm-start and --out.")
    if arrays["vectors"].shape[1:] != arrays["weights"].shape:
        raise ValueError("Its vectors and its weights do not agree.")

    kind = next((kind for name, kind in KINDS.items() if name in arrays), Result)
    saved = {each.name: arrays[each.name] for each in fields(kind) if each.name in arrays}
    for name, value in saved.items():
        if name not in TEXTS and np.asarray(value).dtype.kind not in "biufc":
            raise ValueError(f"Its '{name}' holds no numbers.")
    saved["notes"] = tuple(map(str, arrays.get("notes", ())))
    common: dict[str, Any] = {"rank": len(arrays["weights"]), "iterations": 0, "seconds": 0.0}
    return kind(**common | kind._unsaved(arrays) | saved)
