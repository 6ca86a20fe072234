"""The sample picker."""

from kposterior.samples import catalogue
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.sources import Generated, Sample, Served, Source
from kposterior_dashboard.visit.trail import Trail
from kposterior_dashboard.visit.visit import Visit

_SERVED, _NONE = "(served)", "(none)"


class SamplePicker:
    """Also offers the visit's uploads, and the network that the server was started on."""

    def __init__(self, home: Source) -> None:
        served = {_SERVED: f"{home.network.name} (from the server)"} if isinstance(home, Served) else {}
        self._options = served | {name: sample.title for name, sample in catalogue().items()}

    def html(self, source: Source, trail: Trail) -> str:
        options = self._offered(trail)
        key = (
            _SERVED if isinstance(source, Served) else _NONE if isinstance(source, Generated) else trail.key_of(source)
        )
        return field("sample", Choice("Sample", options if key in options else {_NONE: "Choose…", **options}), key)

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if command == "sample" and value != _NONE:
            key = value_of(Choice("Sample", self._offered(visit.trail)), value)
            visit.open(visit.home if key == _SERVED else visit.trail.uploads.get(key) or Sample(key))

    def _offered(self, trail: Trail) -> dict[str, str]:
        return {key: f"{upload.name} (yours)" for key, upload in reversed(trail.uploads.items())} | self._options
