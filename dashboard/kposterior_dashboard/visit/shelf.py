"""All that a visitor has made, kept with its network for when they come back to it."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from kposterior.mcmc.run import Run
from kposterior.network import Network
from kposterior.plots.data.words import shortened
from kposterior.results.models import Score
from kposterior.results.names import GroupNames
from kposterior_dashboard.visit.address import Address
from kposterior_dashboard.visit.playback import Playback
from kposterior_dashboard.visit.second_files import (
    holding_files_of,
    named_as_in,
    with_all_attributes,
    with_files_of,
    with_groups_of,
)
from kposterior_dashboard.visit.sources import (
    Generated,
    SecondFile,
    Source,
    Upload,
    columns_of,
    lineage,
    owner_of_names,
    saved_run_in,
    supersedes,
)

MOST_RUNS = 24  # beside the one on the screen
MOST_BYTES = 500_000_000  # of those together, with their files
_BYTES_A_NAME = 64


@dataclass(eq=False)
class Work:
    """A run, and the choices with which it was last looked at."""

    address: Address
    playback: Playback
    names: GroupNames = field(default_factory=dict)
    panels: dict[str, dict[str, Any]] = field(default_factory=dict)  # what each view's own controls are set to
    converged: dict[str, Score] = field(default_factory=dict)  # by model, for the Models panel beside later runs
    restored: bool = False  # it was stopped somewhere else, so that it opens on its answer
    borrowed: bool = False  # its run is that of the tab that this one was copied from, and is copied before use
    regrouped_as: Upload | None = None  # a later reading, whose known groups it will open with
    number: int = field(default_factory=count().__next__)

    @property
    def run(self) -> Run:
        return self.playback.run

    @property
    def source(self) -> Source:
        return self.address.source

    @property
    def owner_of_names(self) -> str:
        return owner_of_names(self.source)


def run_bytes(run: Run) -> int:
    """An estimate of the memory that a run and its network hold."""
    network = run.network
    return run.nbytes + 3 * network.indices.nbytes + _BYTES_A_NAME * network.node_count * (1 + len(network.attributes))


def held_bytes(works: list[Work], *sources: Source | None) -> int:
    """The memory that some works and further sources hold. A file counts once, however many readings it has."""
    uploads = [source for source in (*sources, *(work.source for work in works)) if isinstance(source, Upload)]
    files = {id(part): len(part) for upload in uploads for part in upload.contents}
    return sum(files.values()) + sum(run_bytes(work.run) for work in works)


def _files(works: list[Work]) -> dict[tuple[str, bytes], Upload | SecondFile]:
    """Each file that some works hold, by the key under which it can be used and its content."""
    files: dict[tuple[str, bytes], Upload | SecondFile] = {}
    for upload in (work.source for work in works if isinstance(work.source, Upload)):
        files |= {(upload.file_key, upload.data): upload} if upload.base is None else {}
        files |= {(upload.key, file): file for file in upload.second_files}
    return files


def _can_take_files(source: Upload, latest: Upload, network: Network, latest_network: Network) -> bool:
    """Whether two readings of an upload have the same nodes, and the latest has all the other's files."""
    same_nodes = _ends(source) == _ends(latest) or set(network.labels) == set(latest_network.labels)
    return same_nodes and supersedes(latest, source)


def _ends(upload: Upload) -> tuple[object, ...]:
    """The options that say what an upload's nodes are."""
    return columns_of(upload)[:2], upload.options.get("two_mode")


def related_works(works: list[Work], source: Source) -> list[Work]:
    """The works on a source, and after them those on the network that it adds files to."""
    related = (work for work in works if work.source.key in lineage(source))
    return sorted(related, key=lambda work: work.source.key != source.key)


class Shelf:
    def __init__(self) -> None:
        self.works: list[Work] = []  # the one on the screen first, then the others as they were left

    def latest(self, key: str) -> Work | None:
        """The visitor's own last work on a network, which is not a lesson's."""
        return next((work for work in self.works if work.source.key == key and not work.address.lesson), None)

    @property
    def uploads(self) -> dict[str, Upload]:
        """The last reading of each file, by its key."""
        found: dict[str, Upload] = {}
        for work in self.works:
            if isinstance(work.source, Upload):
                found.setdefault(work.source.key, work.source)
        return found

    def place_of(self, upload: Upload) -> str:
        """A phrase such as "1 of 2" for a file that has namesakes, counted as they arrived; otherwise empty."""
        arrivals = {
            each.file_key: each.arrival for each in (*self.uploads.values(), upload) if each.name == upload.name
        }
        keys = sorted(arrivals, key=arrivals.__getitem__)
        return f"{keys.index(upload.file_key) + 1} of {len(keys)}" if keys[1:] else ""

    def numbered(self, name: str, source: object) -> str:
        """A name of readable length, with the place of its source if that is an upload with namesakes."""
        place = self.place_of(source) if isinstance(source, Upload) else ""
        return shortened(name, 80) + f" ({place})" * bool(place)

    def title_of(self, work: Work) -> str:
        """The name of a work's network. That of a saved run is not its file's, and so takes no number."""
        return self.numbered(work.run.network.name, None if saved_run_in(work.source) else work.source)

    def address_of(self, work: Work) -> Address:
        """The address that a return to a work opens, with the groups and attributes that its file has now."""
        return with_all_attributes(with_groups_of(work.regrouped_as, work.address))

    def with_kept_files(self, source: Source) -> Source:
        """A reading with the files that its columns were last given, if it comes from other columns that lack them."""
        if not isinstance(source, Upload):
            return source
        readings = (work.source for work in self.works if isinstance(work.source, Upload))
        kept = next((each for each in readings if (each.key, _ends(each)) == (source.key, _ends(source))), source)
        return source if supersedes(source, kept) else with_files_of(kept, source)

    def next_to_go(self) -> list[Work]:
        """What another run would push off the shelf, known beforehand so that the visitor can be told."""
        kept, going = sorted(self.works, key=self._worth, reverse=True), []
        going += [work for work in kept if held_bytes([work]) > MOST_BYTES]
        kept = [work for work in kept if work not in going]
        while len(kept) > MOST_RUNS or held_bytes(kept) > MOST_BYTES:
            going.append(kept.pop())
        return going

    def lost_with(self, going: list[Work]) -> tuple[list[Upload | SecondFile], list[Work]]:
        """The files that only these works hold, and a work for each network whose names only they hold."""
        staying = [work for work in self.works if work not in going]
        named = {work.owner_of_names for work in staying if work.names}
        unnamed = {work.owner_of_names: work for work in going if work.names and work.owner_of_names not in named}
        kept = _files(staying)
        return [file for key, file in _files(going).items() if key not in kept], list(unnamed.values())

    def put_first(self, work: Work, instead_of: Work | None, going: list[Work], *, returned_to: bool) -> None:
        """Put a work at the front of the shelf, and share its files with the other readings of its upload.

        Only a work that adds to the shelf pushes others off it. One that is `returned_to` may have known groups that
        were replaced since, which is no choice of them.
        """
        before, latest = self.uploads.get(work.source.key), work.source
        dropped = [instead_of] if instead_of in self.works else going
        self.works = [work, *(other for other in self.works if other not in dropped)]
        if before is None or not isinstance(latest, Upload):
            return
        regrouped = not returned_to and before.options.get("groups") != latest.options.get("groups")
        for other in self.works[1:]:
            if isinstance(source := other.source, Upload) and source.key == latest.key:
                fits = _can_take_files(source, latest, other.run.network, work.run.network)
                other.address = replace(
                    other.address, source=(holding_files_of if fits else named_as_in)(latest, source)
                )
                other.regrouped_as = latest if fits and regrouped else other.regrouped_as

    def lent(self) -> "Shelf":
        """A shelf for a copy of the tab."""
        shelf = Shelf()
        shelf.works = [replace(work, panels=deepcopy(work.panels), borrowed=True) for work in self.works]
        return shelf

    def _worth(self, work: Work) -> tuple[bool, bool]:
        """What keeps a work on the shelf while others go.

        First, being recent, the last on its network or the last to hold the names for its nodes. Then being more than a
        place that a generator's slider has passed.
        """
        alike = (other for other in self.works if other.run.network.node_count == work.run.network.node_count)
        names = [other for other in alike if other.names and other.owner_of_names == work.owner_of_names]
        wanted = work in self.works[: MOST_RUNS // 4] or work is self.latest(work.source.key) or work in names[:1]
        return wanted, not isinstance(work.source, Generated) or work.run.ending is not None
