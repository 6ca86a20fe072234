"""Streams XML to the reader of its dialect. No tree is built, and entities and other files are never loaded."""

import re
from typing import Protocol
from xml.parsers import expat

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior.io.draft import Draft
from kposterior.io.formats.gexf import Gexf
from kposterior.io.formats.graphml import GraphML
from kposterior.io.formats.xgmml import Xgmml
from kposterior.io.wording import at_line, quoted

_BLOCK = 1 << 20
_HTML = re.compile(rb"(?is)(?:<\?xml[^>]*+>|(?><!--.*?-->)|\s)*+<(!doctype\s+)?html")
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([\w.:-]{1,100});")
_WEB_PAGE = "This is an HTML web page, not a graph file. Download the file itself, not the page that shows it."


class _Dialect(Protocol):
    def start(self, tag: str, attributes: dict[str, str], line: int) -> None: ...
    def end(self, tag: str, text: str) -> None: ...
    def draft(self) -> Draft: ...


_DIALECTS: dict[str, type[_Dialect]] = {"graphml": GraphML, "gexf": Gexf, "graph": Xgmml}


def read_markup(data: bytes) -> Draft:
    body = data.lstrip()
    if _HTML.match(body[:_BLOCK]):
        raise InputError(_WEB_PAGE)
    return _Stream(first_line=data.count(b"\n", 0, len(data) - len(body))).read(body)


class _Stream:
    """Parses XML as a stream, and hands its elements to the dialect that the root names."""

    _dialect: _Dialect

    def __init__(self, first_line: int) -> None:
        self._first_line = first_line
        self._texts: list[list[str]] = []  # for each open element
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._refuse_entity

    def read(self, data: bytes) -> Draft:
        # Where a DTD might define an entity, expat drops it from an attribute without a word.
        if b"<!DOCTYPE" in data and (entity := _ENTITY.search(data)):
            raise _entity_error(self._first_line + data.count(b"\n", 0, entity.start()) + 1, entity[1].decode())
        try:
            for start in range(0, len(data), _BLOCK):
                self._parser.Parse(data[start : start + _BLOCK], start + _BLOCK >= len(data))
        except expat.ExpatError as error:
            cause = f"the XML is broken or cut off ({expat.ErrorString(error.code)})"
            raise at_line(self._first_line + error.lineno, cause) from None
        return self._dialect.draft()

    def _line(self) -> int:
        return self._first_line + self._parser.CurrentLineNumber

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self._texts:
            if tag.lower() not in _DIALECTS:
                raise InputError(f"This XML file holds {quoted(tag)}, which is not GraphML, GEXF or XGMML.")
            self._dialect = _DIALECTS[tag.lower()]()
        limits.require_at_most(len(self._texts) + 1, limits.NESTING, "levels of nested XML elements")
        self._texts.append([])
        try:
            self._dialect.start(tag, attributes, self._line())
        except KeyError as missing:
            raise at_line(self._line(), f"this XML {tag} element has no {missing.args[0]}") from None

    def _end(self, name: str) -> None:
        self._dialect.end(name.rpartition(":")[2], "".join(self._texts.pop()))

    def _characters(self, text: str) -> None:
        self._texts[-1].append(text)

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise _entity_error(self._line(), name)


def _entity_error(line: int, name: str) -> InputError:
    return at_line(line, f"the XML uses the entity {quoted(name)}, and entities are never loaded")
