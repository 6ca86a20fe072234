"""The sample picker."""

from kposterior.samples import catalogue
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.shelf import Shelf
from kposterior_dashboard.visit.sources import Sample, Served, Source
from kposterior_dashboard.visit.visit import Visit

_NONE = "(none)"


class SamplePicker:
    """The menu of the samples, the visit's uploads, and the network that the server was started on."""

    def __init__(self, home: Source) -> None:
        served = {home.key: f"{home.network.name} (from the server)"} if isinstance(home, Served) else {}
        self._options = served | {name: sample.title for name, sample in catalogue().items()}

    def html(self, source: Source, shelf: Shelf) -> str:
        options = self._offered(shelf)
        key = source.key if source.key in options else _NONE
        return field("sample", Choice("Sample", options if key in options else {_NONE: "Choose…", **options}), key)

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if command == "sample" and value != _NONE:
            key = value_of(Choice("Sample", self._offered(visit.shelf)), value)
            if last := visit.shelf.latest(key):
                visit.return_to(last)
            else:
                visit.open(visit.home if key == Served.key else visit.shelf.uploads.get(key) or Sample(key))

    def _offered(self, shelf: Shelf) -> dict[str, str]:
        """The menu's titles, by key.

        Uploads stand in the order of their arrival, in which those of one name are numbered. A saved run also
        gives the name of its network, which is what the header shows.
        """
        own = {}
        names = {work.source.key: work.run.network.name for work in shelf.works}
        for key, upload in sorted(shelf.uploads.items(), key=lambda entry: entry[1].arrival):
            place = shelf.place_of(upload)
            own[key] = f"{upload.title} (yours{f', {place}' * bool(place)})"
            own[key] += f": {names[key]}" * (names[key] != upload.title)
        return dict(reversed(own.items())) | self._options
