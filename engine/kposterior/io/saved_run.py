"""A run in a file: a zip of one JSON document and NumPy arrays, none of them pickled.

Version 1 holds kposterior-run.json, network/*.npy, and chainN/*.npy for each chain that has found its start.
"""

import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Hashable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np

from kposterior.arrays import Array
from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.atomic import write_atomically
from kposterior.io.saved_parts import pack_chain, pack_network, require, unpack_chain, unpack_network
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.network import Network

FORMAT_VERSION = 1
_DOCUMENT = "kposterior-run.json"


def dump_run(run: Run) -> bytes:
    """The run may be going: each chain is taken between two of its slices."""
    parts = {"network": pack_network(run.network)}
    for number, chain in enumerate(run.chains, 1):
        if checkpoint := chain.checkpoint():
            parts[f"chain{number}"] = pack_chain(checkpoint)
    document = {"format_version": FORMAT_VERSION, "settings": asdict(run.settings)}
    document |= {folder: facts for folder, (facts, _) in parts.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, default=lambda number: number.item()))
        for folder, (_, arrays) in parts.items():
            for name, array in arrays.items():
                with archive.open(f"{folder}/{name}.npy", "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, np.ascontiguousarray(array), (1, 0), allow_pickle=False)
    return buffer.getvalue()


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    write_atomically(path, dump_run(run))


def is_saved_run(data: bytes) -> bool:
    """The first entry's name is tried first, so that a file that was cut short is still known for what it is."""
    if not data.startswith(b"PK\x03\x04"):
        return False
    try:
        return data.startswith(_DOCUMENT.encode(), 30) or _DOCUMENT in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def saved_network(data: bytes) -> Network:
    with _opened(data) as (document, archive):
        return unpack_network(document["network"], _arrays(archive, "network"))


def load_run(
    data: bytes,
    *,
    sweeps: int | None = None,
    seconds: float | None = None,
    owner: Hashable = None,
    executor: Executor | None = None,
) -> Run:
    """The run, paused where it stopped. `sweeps` is the new total."""
    network = saved_network(data)
    with _opened(data) as (document, archive):
        settings = Settings(**document["settings"])
        settings.check(network)
        folders = [f"chain{number + 1}" for number in range(settings.chains)]
        checkpoints = [
            unpack_chain(document[folder], _arrays(archive, folder), network.node_count) if folder in document else None
            for folder in folders
        ]
    run = Run(network, settings, sweeps=sweeps, seconds=seconds, owner=owner, executor=executor)
    for chain, checkpoint in zip(run.chains, checkpoints, strict=True):
        if checkpoint is not None:
            chain.restore(checkpoint)
    return run


@contextmanager
def _opened(data: bytes) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"The saved run unpacks to more than {limits.UNPACKED_BYTES / 1e9:.0f} GB.")
            document = json.loads(archive.read(_DOCUMENT))
            if document["format_version"] != FORMAT_VERSION:
                raise InputError("This run was saved by a newer kposterior. Upgrade to open it.")
            yield document, archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError("The saved run is damaged or incomplete: its zip archive cannot be read.") from error
    except (LookupError, ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"The saved run is damaged: {error}.") from error


def _arrays(archive: zipfile.ZipFile, folder: str) -> dict[str, Array]:
    names = [name for name in archive.namelist() if name.startswith(f"{folder}/") and name.endswith(".npy")]
    return {name[len(folder) + 1 : -4]: _array(archive.read(name)) for name in names}


def _array(data: bytes) -> Array:
    """Unlike `np.load`, this never sets memory aside on the word of the header."""
    file = io.BytesIO(data)
    np.lib.format.read_magic(file)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
    require(dtype.kind in "iuf" and not fortran_order, "an array is not one of plain numbers")
    return np.frombuffer(data, dtype, math.prod(shape), file.tell()).reshape(shape)
