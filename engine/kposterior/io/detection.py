"""Tells a file's format from its content."""

import re
from collections.abc import Callable

from kposterior.errors import InputError
from kposterior.io.draft import Draft
from kposterior.io.formats.blocks import is_lgl, read_dimacs, read_lgl, read_multiline
from kposterior.io.formats.gml import read_gml
from kposterior.io.formats.markup import read_markup
from kposterior.io.formats.matrix_market import read_matrix_market
from kposterior.io.formats.node_link import read_node_link
from kposterior.io.formats.pajek import read_pajek
from kposterior.io.formats.ucinet import read_ucinet

_GAP = rb"(?:\s++|(?://|#).*+|/\*(?s:.*?)\*/)*+"  # DOT's three kinds of comment
_DOT = _GAP.join(
    [b"(?i)", rb"(?:strict\b", rb")?(?:di)?graph\b", rb'(?:[\w.\x80-\xff-]++|"(?:\\.|[^"\\])*+")?', rb"\{"]
)
_NOT_GRAPHS = {
    rb"%PDF-": "a PDF document, not a graph file",
    rb"%!PS": "a PostScript document, not a graph file",
    rb"\{\\rtf": "a rich-text (RTF) document. Save it as plain text",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "an image, not a graph file",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never opened because it can run code. Save the graph as GraphML",
    rb"MATLAB \d\.\d MAT|\x89HDF": "a MATLAB or HDF5 file. Save the matrix as CSV or MatrixMarket",
    rb"RD[XA]\d\n|X\n\0\0": "an R data file. Save the graph with write.csv or write_graph",
    rb"PAR1\x15|ARROW1\0|SQLite format 3\0": "a Parquet, Arrow or SQLite file. Save the table as CSV",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive. Unpack it first",
    rb"version https://git-lfs": "a Git LFS pointer, not the file that it points to. Download the file itself",
    _DOT: "a Graphviz DOT file. Convert it with gv2gml",
    rb"LEDA\.GRAPH|\(tlp |(?i:\*node data)": "a LEDA, Tulip or NetDraw file. Export the graph as GraphML or Pajek",
    rb"\s*(var|let|const) \w+ ?=|(import|from) [\w.]+( import | as )|#!/": "a program, not a graph file",
    rb"(\d+ [^\d\n].*\n)+#\r?\n\d+ \d": "a TGF file. Save the graph from yEd as GraphML",
    rb"(---\s+)?\w+:\r?\n *- ": "a YAML file. Convert it to JSON",
    rb"(?i:nodedef>)": "a GDF file. Export the graph from Gephi as GEXF",
}
_REMARKS = rb"(?:\s*+(?:[#%]|//|/\*).*+)*+\s*+"
_INFOMAP_SECTIONS = rb"nodes|links|edges|arcs|multilayer|multiplex|intra|bipartite|states"
_FORMATS: dict[bytes, Callable[[bytes], Draft]] = {
    rb"\s*%+ ?matrixmarket": read_matrix_market,
    rb"\s*<(\?xml|svg\s|!--|!doctype|(\w+:)?(graphml|gexf|html)[\s>]|graph\s)": read_markup,
    _REMARKS + rb"\*\s*(vertices\b|network\b|(" + _INFOMAP_SECTIONS + rb")[ \t\d]*\n)": read_pajek,
    _REMARKS + rb"dl[\s,:]+(n[rcm]?[\s=,]+\d|format\b|title\b)": read_ucinet,
    _REMARKS + rb"(?:(?!graph\b)\w++\s++(?:\"[^\"]*+\"|[\d.]++)\s*+)*+graph\s*\[": read_gml,
    _REMARKS + rb"(\{\s*(\}|[\"'][^\n]{0,200}?[\"']\s*:)|\{\s*\w+\s*:|\[\s*(?!\[ *[\d.]+ +\d)[\[{\]])": read_node_link,
    rb"(?:\s*+c(?: .*+)?\n)*+\s*+p +[a-z]+ +\d+ +\d+\s++[acen] ": read_dimacs,
    _REMARKS + rb"(?:[^\n{]+ 0\n)*+[^\n{]+ \d+\n[^\n{]+ \{[^\n]*\}\n": read_multiline,
}
_HEAD = 1 << 16


def refuse_other_files(data: bytes) -> None:
    for pattern, description in _NOT_GRAPHS.items():
        if re.match(pattern, data[:_HEAD]):
            raise InputError(f"This is {description}.")


def reader_for(text: bytes) -> Callable[[bytes], Draft] | None:
    """The reader of the format that a text's beginning marks; None if it marks none, which leaves a table."""
    head = text[:_HEAD]
    if is_lgl(head):
        return read_lgl
    return next((reader for pattern, reader in _FORMATS.items() if re.match(pattern, head, re.IGNORECASE)), None)
