"""Where compiled code is kept on disk, and how stale code is told from fresh.

numba watches only the date of a kernel's own file, so after an upgrade it would keep the old code of the functions,
constants and types that the kernel took from other files. It names cache files after the function, so we put a digest
of all those files into that name.
"""

import atexit
import contextlib
import hashlib
import logging
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^(?:from (kposterior[\w.]*) import (\([^)]*\)|.*)|import (kposterior[\w.]*))", re.MULTILINE)


@cache
def _source(file: Path) -> tuple[bytes, frozenset[Path]]:
    """A module's text, and the files of ours that it imports at its top level."""
    text = file.read_bytes()
    modules: list[str] = []
    for package, names, module in _IMPORT.findall(text.decode()):
        modules += [module] if module else [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    paths = [_ROOT.joinpath(*module.split(".")) for module in modules if module != "kposterior"]
    files = [candidate for path in paths for candidate in (path.with_suffix(".py"), path / "__init__.py")]
    return text, frozenset(candidate for candidate in files if candidate.is_file())


@cache
def digest_of(file: Path) -> str:
    """A digest of numba's version, a module, and everything of ours that it imports, however indirectly."""
    seen, waiting = {file}, [file]
    while waiting:
        new = _source(waiting.pop())[1] - seen
        seen |= new
        waiting += new
    texts = [numba.__version__.encode(), *(_source(path)[0] for path in sorted(seen))]
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:12]


def cache_name(function: Callable[..., Any]) -> str:
    """What the names of a function's cache files begin with."""
    file = Path(function.__code__.co_filename)
    return f"{file.stem}.{function.__qualname__}.{digest_of(file)}"


@contextlib.contextmanager
def named_by_digest(function: Callable[..., Any]) -> Iterator[None]:
    """Inside this block, a cache that numba opens for the function gets its `cache_name`."""
    name = function.__qualname__
    if cache_folder(function):
        function.__qualname__ = f"{name}.{digest_of(Path(function.__code__.co_filename))}"
    try:
        yield
    finally:
        function.__qualname__ = name


_folders: dict[str, Path | None] = {}


def cache_folder(function: Callable[..., Any]) -> Path | None:
    """The folder for the compiled code of a function's module, cleared of stale files. None if there can be none."""
    source = function.__code__.co_filename
    if source not in _folders:
        if not Path(source).is_file():  # typed at a prompt
            return None
        folder = _folders[source] = _locate(function) or (_locate(function) if _lend_a_folder() else None)
        for file in folder.glob(f"{Path(source).stem}.*.nb[icr]") if folder else ():
            if digest_of(Path(source)) not in file.name:
                with contextlib.suppress(OSError):
                    file.unlink()
    return _folders[source]


def _locate(function: Callable[..., Any]) -> Path | None:
    try:
        return Path(numba.njit(cache=True)(function).stats.cache_path)
    except RuntimeError:
        return None


@cache
def _lend_a_folder() -> bool:
    """Give numba a cache that ends with the process. Without one, datashader cannot even be imported."""
    logging.getLogger("kposterior.jit").warning(
        "kposterior has no folder in which to keep its compiled code, so it compiles at every start. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )
    try:
        numba.config.CACHE_DIR = tempfile.mkdtemp(prefix="kposterior-")
    except OSError:
        return False
    atexit.register(shutil.rmtree, numba.config.CACHE_DIR, ignore_errors=True)
    return True
