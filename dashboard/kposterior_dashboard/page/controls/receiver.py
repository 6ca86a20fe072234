"""The server's half of assets/upload.js."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior_dashboard.visit.second_files import ROLES
from kposterior_dashboard.visit.sources import Upload
from kposterior_dashboard.visit.visit import Visit
from kposterior_dashboard.visit.visitors import VISITORS

CHUNK_BYTES = 2 * 1024**2


@dataclass
class _Arriving:
    number: int  # the browser's, so that a chunk of a file that has been replaced is known for one
    name: str
    size: int
    role: str  # one of ROLES, or empty
    data: bytearray = field(default_factory=bytearray)


class Receiver:
    """Takes an upload chunk by chunk, so that clicks pass in between and the limits hold whatever the browser does."""

    def __init__(self, ask: Callable[[dict[str, int]], None]) -> None:
        self._ask = ask
        self._file: _Arriving | None = None

    @property
    def activity(self) -> str:
        return f"Uploading {self._file.name}… {len(self._file.data) / self._file.size:.0%}" if self._file else ""

    def obey(self, visit: Visit, command: str, value: Any) -> None:
        try:
            match command, value:
                case "offer", {"number": int(number), "name": str(name), "size": int(size), "role": str(role)}:
                    self._accept(_Arriving(number, name, size, role if role in ROLES else ""))
                case "chunk", {"number": number, "data": data} if self._file and self._file.number == number:
                    self._receive(visit, self._file, bytes(memoryview(data)))
                case "unreadable", str(name):
                    raise InputError(f"The browser could not read {name}. A folder has to be zipped first.")
        except InputError:
            self.discard()
            raise

    def discard(self) -> None:
        self._file = None
        VISITORS.reserve(self, 0)

    def _accept(self, file: _Arriving) -> None:
        if file.size <= 0:
            raise InputError(f"{file.name} is empty.")
        if file.size > limits.UPLOAD_BYTES:
            raise InputError(f"{file.name} is larger than the {limits.UPLOAD_BYTES / 1e6:,.0f} MB an upload may be.")
        self._file = file
        self._ask_for_more(file)

    def _receive(self, visit: Visit, file: _Arriving, chunk: bytes) -> None:
        file.data += chunk
        if not chunk or len(file.data) > file.size:
            raise InputError(f"{file.name} changed while it was being uploaded.")
        if not VISITORS.reserve(self, len(file.data)):
            raise InputError(f"The networks now open take all the server's memory, so it has no room for {file.name}.")
        if len(file.data) < file.size:
            self._ask_for_more(file)
            return
        self.discard()
        visit.receive(Upload(file.name, bytes(file.data)), file.role)

    def _ask_for_more(self, file: _Arriving) -> None:
        self._ask({"number": file.number, "start": len(file.data), "end": len(file.data) + CHUNK_BYTES})
