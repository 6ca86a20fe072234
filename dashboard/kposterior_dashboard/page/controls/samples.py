"""The sample picker."""

from kposterior.samples import catalogue
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.sources import Sample, Served, Source
from kposterior_dashboard.visit.visit import Visit

_SERVED, _NONE = "(served)", "(none)"


class SamplePicker:
    """Also offers the network that the server was started on."""

    def __init__(self, home: Source) -> None:
        served = {_SERVED: f"{home.network.name} (from the server)"} if isinstance(home, Served) else {}
        self._options = served | {name: sample.title for name, sample in catalogue().items()}

    def html(self, source: Source) -> str:
        key = source.name if isinstance(source, Sample) else _SERVED if isinstance(source, Served) else _NONE
        options = {_NONE: "Choose…", **self._options} if key == _NONE else self._options
        return field("sample", Choice("Sample", options), key)

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if command == "sample" and value != _NONE:
            key = value_of(Choice("Sample", self._options), value)
            visit.open(visit.home if key == _SERVED else Sample(key))
