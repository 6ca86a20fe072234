"""Unpacks gzip, bzip2, xz, zip and tar in memory, within the limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from kposterior.errors import InputError
from kposterior.io import limits

_COMPRESSORS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_CLUTTER = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|~\$|(read_?me|licen[cs]e|citation|thumbs\.db|meta\.)[^/]*$)", re.IGNORECASE
)
_DOCUMENT_PARTS = {"xl/workbook.xml", "kposterior-run.json"}
_OTHER_DOCUMENTS = {
    "word/document.xml": "a Word document, not a graph file",
    "ppt/presentation.xml": "a PowerPoint presentation, not a graph file",
    "xl/workbook.bin": "a binary Excel workbook. Save it as xlsx or CSV",
    "META-INF/manifest.xml": "an OpenDocument file. Save it as xlsx or CSV",
    "Index/Document.iwa": "a Numbers document. Export it as xlsx or CSV",
    "Project_xml": "a Gephi project. Export the graph from Gephi as GEXF",
}
_BLOCK = 1 << 22


class Member(NamedTuple):
    name: str
    data: bytes


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_saved_run(data: bytes) -> bool:
    """Whether data that `unpack` returned is a saved run."""
    return is_zip(data) and "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(data)).namelist()


def unpack(data: bytes, name: str) -> list[Member]:
    """The files inside an archive, or the file itself if it is none. Workbooks and saved runs stay whole."""
    try:
        return list(_Unpacker().members(Member(name, data), depth=0))
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("The zip archive uses a compression method that cannot be read. Unpack it first.") from None
    except _DAMAGE:
        raise InputError("The compressed file is damaged or cut off.") from None


class _Unpacker:
    """Unpacks one archive, counting bytes and files over all its levels."""

    def __init__(self) -> None:
        self._bytes = 0
        self._files = 0

    def members(self, file: Member, depth: int) -> Iterator[Member]:
        inside = self._open(file)
        if inside is None:
            yield file
            return
        limits.require_at_most(depth + 1, limits.ARCHIVE_DEPTH, "levels of archives inside archives")
        for member in inside:
            yield from self.members(member, depth + 1)

    def _open(self, file: Member) -> Iterator[Member] | None:
        """The files inside an archive or a compressed file; None for any other file."""
        if is_zip(file.data):
            archive = zipfile.ZipFile(io.BytesIO(file.data))
            self._admit_zip(archive)
            return None if _DOCUMENT_PARTS.intersection(archive.namelist()) else _zip_members(archive)
        if file.data[257:263] in (b"ustar\0", b"ustar "):
            return self._tar_members(file.data)
        for magic, opener in _COMPRESSORS.items():
            if re.match(magic, file.data):
                return self._decompressed(file, opener)
        return None

    def _spend(self, size: int, files: int = 0) -> None:
        self._bytes += size
        self._files += files
        limits.require_size(self._bytes, limits.UNPACKED_BYTES, "Unpacked, the file")
        limits.require_at_most(self._files, limits.ARCHIVE_MEMBERS, "files inside")

    def _decompressed(self, file: Member, opener: Callable[[io.BytesIO], Any]) -> Iterator[Member]:
        # These formats do not state their size reliably, so it is measured in a pass that keeps nothing.
        with opener(io.BytesIO(file.data)) as stream:
            while block := stream.read(_BLOCK):
                self._spend(len(block))
            size = stream.tell()
            stream.seek(0)
            yield Member(re.sub(r"(?i)\.(gz|bz2|xz)$", "", file.name), stream.read(size))

    def _admit_zip(self, archive: zipfile.ZipFile) -> None:
        """Count a zip archive against the limits, and refuse one that cannot be read."""
        entries = archive.infolist()
        self._spend(sum(entry.file_size for entry in entries), len(entries))
        for entry in entries:
            if entry.flag_bits & 1:
                raise InputError("The zip archive is protected by a password. Unpack it first.")
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError  # zipfile unpacks the other methods without any bound on their size
            if entry.filename in _OTHER_DOCUMENTS:
                raise InputError(f"This is {_OTHER_DOCUMENTS[entry.filename]}.")

    def _tar_members(self, data: bytes) -> Iterator[Member]:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:", errors="replace") as archive:
            for entry in archive:
                self._spend(entry.size if entry.issparse() else 0, 1)
                if entry.isfile() and not _CLUTTER.search(entry.name) and (stream := archive.extractfile(entry)):
                    yield Member(entry.name, stream.read())


def _zip_members(archive: zipfile.ZipFile) -> Iterator[Member]:
    for entry in archive.infolist():
        if entry.file_size and not _CLUTTER.search(entry.filename):
            with archive.open(entry) as stream:
                yield Member(entry.filename, stream.read(entry.file_size))


def suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
