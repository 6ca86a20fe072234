"""What people call the columns of an edge table."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from kposterior.io.values import CORRELATION_NAMES, WEIGHT_NAMES, word_set
from kposterior.network import MODE_NAMES

_Words = tuple[str, ...]


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(pair.split("/")[0], pair.split("/")[1]) for pair in text.split()]


_GENERAL_ENDS = _pairs(
    "source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination source/dest source/sink "
    "origin/destination origin/dest origin/target sender/receiver sender/recipient ego/alter"
)
_ENDS = _GENERAL_ENDS + _pairs(
    "tail/head parent/child subject/object follower/followed follower/followee follower/following citing/cited "
    "caller/callee predator/prey consumer/resource bait/prey regulator/target tf/target pre/post who/whom "
    "home/away winner/loser exporter/importer actor/recipient von/nach von/zu von/an quelle/ziel de/vers source/cible "
    "origen/destino origem/destino origine/destinazione bron/doel van/naar источник/цель"
)
_WEAK_ENDS = _pairs(
    "1/2 a/b 0/1 i/j u/v x/y one/two first/second left/right start/end row/col row/column out/in home/away"
)
_GLUED = re.compile(r"^(source|target|from|to|src|dst)(id|node|nodeid|name)$")
_THINGS = word_set(
    "movie film item product event club book paper article song artist tag topic word document project committee "
    "board company organization organisation course venue plant pollinator disease drug group firm employer school "
    "university institution journal publication patent bill meeting module subject skill keyword term hashtag game "
    "album track playlist repo repository forum thread recipe ingredient pathway business"
)
_NEIGHBOURS = word_set("friend neighbor neighbour choice nomination nominee alter contact partner")
_NODES = word_set(
    "node nodes vertex id name label user person people actor author character gene protein member student employee "
    "manager friends neighbors neighbours customer team player country city airport species source target from to "
    "col column var interactor"
)
_SCORES = word_set("score rating distance sign correlation similarity cost capacity connected linked adjacent exists")
_MEASURES = word_set("type time timestamp date year index interaction relation layer score rating distance sign")
_RECORDS = word_set("edge record link tie step round wave period day week month")
_SERIALS = word_set("id ids no nr number")
_RELATIVES = word_set("parent child cited citing reference related similar source target")
_EDGE_TRAITS = word_set(
    "directed undirected mutual reciprocal reciprocated selected hidden visible weighted same is has"
)
_COLUMN_WORDS = _THINGS | _NEIGHBOURS | _NODES | _MEASURES | set(WEIGHT_NAMES)
_QUANTITIES = word_set(
    "age height weight length width depth size mass area volume price cost amount quantity qty units sales revenue "
    "profit income salary wage balance total sum mean average avg min max rate ratio percent pct share population "
    "gdp temperature temp humidity wind rain rainfall precipitation snow pressure speed duration hours minutes seconds "
    "days years grade mark marks test exam quiz points goals score rating rank value count q question answer bmi dose "
    "mm cm km kg mg ml kwh mph usd eur gbp lat latitude lon longitude high low"
)
_PROPERTIES = word_set(
    "category status gender sex colour color region department currency unit method description details comment "
    "comments notes remark condition treatment weather quarter weekday level indicator variable surname answer "
    "response community cluster faction partition"
)
_PLACEHOLDER = re.compile(r"(?i)(?:v|x|c|var|col|column|field|unnamed:)?[ _.]?\d*|[a-h]|[x-z]")
GROUP_WORDS = word_set("group community cluster class faction club module block partition department category")
_LAYERS = word_set("layer relation relationship interaction type kind network wave")
_COUNTS = word_set("n count freq frequency")
_KEY_SUFFIX = re.compile(r"[\s_.-](?i:id|name)$|(?<=[a-z])(I[dD]|Name)$")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")


def words(name: str) -> _Words:
    """The words in a heading, such as from, node and id for FromNodeId."""
    return _words(name[:200])


@lru_cache(maxsize=1024)
def _words(name: str) -> _Words:
    found = (word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", name)))
    return tuple(part for word in found for part in _GLUED.sub(r"\1 \2", word).split())


def plural(noun: str) -> str:
    """The plural of a noun that names a kind of node. Any other heading stays as it is."""
    if noun.lower() not in _THINGS | _NODES - {"from", "to", "people"} or noun.endswith(("rs", "ds", "es")):
        return noun
    return "people" if noun == "person" else re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "e" * noun.endswith("s") + "s"


def exact_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Columns called source and target, or the like, and nothing more."""
    single = {name[0]: column for column, name in reversed(list(enumerate(map(words, header)))) if len(name) == 1}
    return next(((single[one], single[other]) for one, other in _ENDS if one in single and other in single), None)


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Columns whose names leave no doubt that they are about the ends, such as from_id and to_id."""
    if pair := exact_ends(header):
        return pair
    split = [tuple(word for word in words(name) if word != "node") for name in header]
    pairs = _twins(split, _GENERAL_ENDS, lambda rest: _MEASURES.isdisjoint(rest) and len(rest) < 3)
    places = (("id",), ("node",), ("station",), ("station", "id"))
    pairs += _twins(list(map(words, header)), [("start", "end")], lambda rest: rest in places)
    return pairs[0] if pairs else None


def twin_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """Columns whose names differ only as in node1 and node2, or u and v."""
    return sorted(_twins(list(map(words, header)), _WEAK_ENDS, _MEASURES.isdisjoint))


def _twins(split: list[_Words], marks: list[tuple[str, str]], fits: Callable[[_Words], bool]) -> list[tuple[int, int]]:
    """Pairs of columns whose names differ only by a pair of `marks`, where `fits` accepts the other words."""
    used = {word for name in split for word in name}
    return [
        (column, split.index(twin))
        for one, other in marks
        if one in used and other in used
        for column, name in enumerate(split)
        for place, word in enumerate(name)
        if word == one
        and (twin := (*name[:place], other, *name[place + 1 :])) in split
        and fits(name[:place] + name[place + 1 :])
    ]


def is_column_name(name: str) -> bool:
    split = [word for word in words(name) if not word.isdigit()]
    return bool(split) and _COLUMN_WORDS.issuperset(split)


def names_columns(cells: Sequence[str]) -> bool:
    return bool(named_ends(cells) or twin_columns(cells)) or 2 * sum(map(is_column_name, cells)) > len(cells)


def may_name_two_kinds(one: str, other: str) -> bool:
    """Whether two headings differ by more than which end of an edge they stand for."""
    paired = named_ends([one, other]) or twin_columns([one, other]) or _RELATIVES & {*words(one), *words(other)}
    return bool(words(one) and words(other)) and words(one) != words(other) and not paired


def names_two_kinds(one: str, other: str) -> bool:
    """Whether one heading names what people are tied to, and the other people or something else."""
    things = [_THINGS.intersection(words(name)) for name in (one, other)]
    return any(things) and things[0].isdisjoint(things[1]) and may_name_two_kinds(one, other)


def names_members(one: str, other: str) -> bool:
    """Whether the first heading names people or the like, and the second what they belong to."""
    return names_two_kinds(one, other) and not (_NODES - _SERIALS - {"label"}).isdisjoint(words(one))


def kinds_of_node(one: str, other: str) -> tuple[str, str]:
    """The names of the two modes under two headings, such as user and movie for userId and movie_id."""
    first, second = (_KEY_SUFFIX.sub("", name[:200]).strip("#% ") for name in (one, other))
    return (first, second) if first and second and may_name_two_kinds(first, second) else MODE_NAMES


def is_neighbour(name: str) -> bool:
    return not _NEIGHBOURS.isdisjoint(word.removesuffix("s") for word in words(name))


def is_measure(name: str) -> bool:
    """Whether a column is about its row, as a time, a layer or the number of a record is."""
    meant = set(words(name)) - _SERIALS
    return bool(meant) and meant <= _MEASURES | _RECORDS


def is_score(name: str) -> bool:
    return not _SCORES.isdisjoint(words(name)[-1:])


def names_nodes(name: str) -> bool:
    meant = {word.removesuffix("s") for word in words(name)} | set(words(name))
    return not meant.isdisjoint(_THINGS | _NEIGHBOURS | _NODES | _SERIALS)


def is_quantity(name: str) -> bool:
    """Whether numbers under this heading measure something."""
    meant = set(words(name))
    return "%" in name or (not _QUANTITIES.isdisjoint(meant) and _SERIALS.isdisjoint(meant))


def is_property(name: str) -> bool:
    """Whether text under this heading sorts or describes records."""
    return not _PROPERTIES.isdisjoint(words(name)[-1:]) or words(name) in (("first", "name"), ("last", "name"))


def is_placeholder(name: str) -> bool:
    """Whether a program made the heading up, as V1 or A."""
    return bool(_PLACEHOLDER.fullmatch(name))


def starts_series(name: str, header: Sequence[str]) -> bool:
    """Whether there is a test 3 beside this test 1, or a z beside this x."""
    third = tuple({"1": "3", "0": "2", "a": "c", "x": "z"}.get(word, word) for word in words(name))
    return third != words(name) and third in map(words, header)


def is_correlation(name: str) -> bool:
    meant = set(words(name)) - {"coefficient", "coef", "s", "partial"}
    return bool(meant) and meant.issubset(CORRELATION_NAMES)


def is_count(name: str) -> bool:
    return _COUNTS.issuperset(words(name))


def is_layer(name: str) -> bool:
    """Whether a column says which relation its row belongs to."""
    meant = set(words(name)) - _SERIALS - {"edge", "link", "tie", "of", "name"}
    return bool(meant) and meant <= _LAYERS


def describes_edge(name: str) -> bool:
    """Whether TRUE and FALSE under this heading say what an edge is like, and not whether there is one."""
    return not _EDGE_TRAITS.isdisjoint(words(name))


def may_mark_ties(name: str) -> bool:
    """Whether yes and no under this heading could say if there is an edge, as under "is_friend"."""
    return _EDGE_TRAITS.intersection(words(name)) <= {"is", "has"}


def weight_column(header: Sequence[str]) -> int | None:
    split = [words(name) for name in header]
    exact = (split.index((word,)) for word in WEIGHT_NAMES if (word,) in split)
    return next(exact, next((column for column, name in enumerate(split) if "weight" in name), None))
