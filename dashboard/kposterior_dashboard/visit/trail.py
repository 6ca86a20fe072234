"""Where a visitor has been: their uploads, and the places that the browser's Back button returns to."""

from itertools import count

from kposterior_dashboard.visit.sources import Generated, Sample, Source, Upload

MOST_UPLOADS = 8
MOST_BYTES = 300_000_000  # of the uploads together; the latest is kept whatever its size


class Trail:
    def __init__(self) -> None:
        self.uploads: dict[str, Upload] = {}  # by a key that is never used again, the latest last
        self.step = ""  # of a lesson: the last that was chosen
        self._keys = (f"upload {number}" for number in count(1))

    def key_of(self, source: Source) -> str:
        """A file that is read again keeps its key, and so does a generator whose sliders move."""
        if isinstance(source, Upload):
            return next((key for key, upload in self.uploads.items() if upload.data is source.data), "")
        return (
            source.name if isinstance(source, Sample) else source.recipe if isinstance(source, Generated) else "served"
        )

    def place(self, source: Source) -> str:
        """The browser starts a new entry in its history when this changes."""
        return f"{self.key_of(source)}|{self.step}"

    def keep(self, upload: Upload) -> None:
        key = self.key_of(upload) or next(self._keys)
        self.uploads.pop(key, None)
        self.uploads[key] = upload
        while len(self.uploads) > 1 and (len(self.uploads) > MOST_UPLOADS or self.nbytes > MOST_BYTES):
            del self.uploads[next(iter(self.uploads))]

    @property
    def nbytes(self) -> int:
        return sum(upload.nbytes for upload in self.uploads.values())
