"""A run in a file: a zip of one JSON document and NumPy arrays, none of them pickled.

It holds kposterior-run.json, network/*.npy, and chainN/*.npy for each chain that has found its start. Version 2 adds
sampler/nodes.npy and what each chain knows of the basins; version 1 is read as having neither.
"""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from kposterior.arrays import Array, Ints, read_only
from kposterior.errors import InputError
from kposterior.io import limits

FORMAT_VERSION = 3
_DOCUMENT = "kposterior-run.json"

Packed: TypeAlias = tuple[dict[str, Any], dict[str, Array]]


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def whole_numbers(array: Array, shape: tuple[int, ...], stop: int, name: str) -> Ints:
    """A saved array, checked to have this shape and to hold whole numbers from 0 to below `stop`.

    -1 in `shape` stands for any length.
    """
    fits = array.ndim == len(shape) and all(want in (-1, have) for want, have in zip(shape, array.shape, strict=True))
    require(fits and array.dtype.kind in "iu", f"{name} has the wrong shape")
    require(not array.size or 0 <= array.min() <= array.max() < stop, f"{name} holds a number out of range")
    return read_only(array.astype(np.int32 if stop <= 2**31 else np.int64))


def pack_archive(facts: Mapping[str, Any], parts: Mapping[str, Packed]) -> bytes:
    document = {"format_version": FORMAT_VERSION, **facts}
    document |= {folder: facts for folder, (facts, _) in parts.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, default=lambda number: number.item()))
        for folder, (_, arrays) in parts.items():
            for name, array in arrays.items():
                with archive.open(f"{folder}/{name}.npy", "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, np.ascontiguousarray(array), (1, 0), allow_pickle=False)
    return buffer.getvalue()


def is_saved_run(data: bytes) -> bool:
    """Whether some bytes are a saved run.

    The first entry's name is tried first, so that a file that was cut short is still known for what it is.
    """
    if not data.startswith(b"PK\x03\x04"):
        return False
    try:
        return data.startswith(_DOCUMENT.encode(), 30) or _DOCUMENT in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


@contextmanager
def opened(data: bytes) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"The saved run unpacks to more than {limits.UNPACKED_BYTES / 1e9:.0f} GB.")
            document = json.loads(archive.read(_DOCUMENT))
            if document["format_version"] not in range(1, FORMAT_VERSION + 1):
                raise InputError("This run was saved by a newer kposterior. Upgrade to open it.")
            yield document, archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError("The saved run is damaged or incomplete: its zip archive cannot be read.") from error
    except (LookupError, ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"The saved run is damaged: {error}.") from error


def arrays_in(archive: zipfile.ZipFile, folder: str) -> dict[str, Array]:
    names = [name for name in archive.namelist() if name.startswith(f"{folder}/") and name.endswith(".npy")]
    return {name[len(folder) + 1 : -4]: _array(archive.read(name)) for name in names}


def _array(data: bytes) -> Array:
    """The array of plain numbers in an .npy file.

    Unlike `np.load`, this never sets memory aside on the word of the header.
    """
    file = io.BytesIO(data)
    np.lib.format.read_magic(file)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
    require(dtype.kind in "iuf" and not fortran_order, "an array is not one of plain numbers")
    return np.frombuffer(data, dtype, math.prod(shape), file.tell()).reshape(shape)
