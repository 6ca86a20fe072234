"""Text in any usual encoding, as UTF-8 with plain line ends."""

import codecs
import re

from kposterior.errors import InputError
from kposterior.io.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,200}")
_CONTROLS = bytes({*range(32)} - {*b"\t\n\v\f\r\x1b"})
_ASCII = bytes(range(128))
_FENCE = re.compile(rb"\s*```[\w-]*[ \t]*(?=\n)")
_SAMPLE = 1 << 16

# Letters that are common in the languages of each code page; the page that yields most of them is the likeliest.
_LATIN_PAGES = {
    "cp1252": "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœðþ’‘“”–—…°€£µ·©®™«»\xa0",
    "mac_roman": "àáâãäåæçèéêëíîïñóôõöøúüß’",
    "cp1250": "áäéíóöúüýąćčďęěłńňőřśšťůűźżžăâîşţ",
}
# Runs of the commonest characters of each two-byte page. Korean's lie within Chinese's, so it is tried first.
_COMMON_RUNS = {
    "cp949": rb"(?:[\xb0-\xc8][\xa1-\xfe]){2,}",
    "gb18030": rb"(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe]){2,}",
    "cp932": rb"(?:[\x81-\x83\x88-\x9f][\x40-\x7e\x80-\xfc]){2,}",
}
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "cp949", "big5"]


def _stray_byte(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("kposterior-stray-byte", _stray_byte)


def as_utf8(data: bytes) -> tuple[bytes, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes: list[str] = []
    if wide := _wide_encoding(data):
        try:
            data = data.decode(wide).encode()
        except UnicodeError:
            raise InputError(f"The file starts as {wide} text but is damaged or cut off.") from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    head = data[:_SAMPLE]
    if len(head) - len(head.translate(None, _CONTROLS)) > max(1, len(head) // 20):
        raise InputError("The file holds binary data, not a graph in a format that can be read.")
    if not data.isascii():
        data, notes = _recode(data)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if fence := _FENCE.match(data):
        data = data[fence.end() :].rstrip().removesuffix(b"```")
    # Padding from fixed-width exports, and the marks left inside files that were joined end to end.
    data = data.replace(b"\0", b"")
    if codecs.BOM_UTF8[:1] in data:  # Looking for one byte is many times faster than for several.
        data = data.replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return data, notes


def _wide_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark or a pattern of zero bytes shows, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(2, min(len(data), 400) // 5, 10 * min(even, odd)):
        return "UTF-16BE" if even > odd else "UTF-16LE"
    return None


def _recode(data: bytes) -> tuple[bytes, list[str]]:
    """The text as UTF-8, from its declared encoding or a guessed one, with a note on any guess."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", max(0, error.start - _SAMPLE), error.start) + 1 or max(0, error.start - _SAMPLE)
    else:
        return data, []
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode()).encode(), []
        except (LookupError, ValueError):
            pass  # The declaration is wrong, as it often is after an editor saved the file.
    sample = data[max(0, start - _SAMPLE) : start + 2 * _SAMPLE]
    two_byte_page = _two_byte_page(sample)
    if not two_byte_page and _mostly_utf8(sample):
        line = data.count(b"\n", 0, start) + 1
        note = f"Read bytes that are not UTF-8 as Windows-1252, first on line {line}."
        return data.decode("utf-8", "kposterior-stray-byte").encode(), [note]
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(sample)))
    page = two_byte_page or _code_page(words)
    example = quoted(words[0].decode(page, "ignore"))
    note = f"Guessed the encoding {page}, which gives {example}. If that is wrong, save the file as UTF-8."
    if page in _LATIN_PAGES:
        return codecs.charmap_decode(data, "strict", _every_byte(page))[0].encode(), [note]
    try:
        return data.decode(page).encode(), [note]
    except UnicodeDecodeError:
        raise InputError("The file's text encoding could not be recognised. Save it as UTF-8.") from None


def _every_byte(page: str) -> str:
    """The page's letters, with its few gaps filled from Latin-1 so that different names stay different."""
    return "".join(bytes([byte]).decode(page, "ignore") or chr(byte) for byte in range(256))


def _mostly_utf8(sample: bytes) -> bool:
    """Whether a sample is UTF-8 but for some stray bytes.

    Two-byte code pages form valid UTF-8 by chance, but seldom a whole word of it.
    """
    words = _FOREIGN_WORD.findall(sample)
    strays = [word.decode("utf-8", "replace").count("\ufffd") for word in words]
    return strays.count(0) >= max(1, len(words) / 2) or (0 in strays and max(strays) == 1)


def _two_byte_page(sample: bytes) -> str | None:
    """The two-byte code page whose common characters cover the sample, if any.

    Statistical detectors need more text than a list of names gives them.
    """
    high = len(sample.translate(None, _ASCII))
    for page, run in _COMMON_RUNS.items():
        covered = len(b"".join(re.findall(run, sample)).translate(None, _ASCII))
        if covered >= max(4, 0.9 * high):
            return page
    return None


def _code_page(words: list[bytes]) -> str:
    """The one-byte code page under which these words look most plausible."""
    joined = b" ".join(words)
    high = joined.translate(None, _ASCII)
    if len(high) > 0.55 * sum(map(len, words)) and max(map(len, words)) > 2:
        from charset_normalizer import from_bytes

        if match := from_bytes(joined, cp_isolation=_OTHER_PAGES, threshold=0.5).best():
            return match.encoding

    def plausibility(page: str) -> int:
        text = joined.decode(page, "replace")
        common = sum(letter in _LATIN_PAGES[page] for letter in text.lower())
        return common - len(re.findall(r"[a-z][À-Þ]|[a-z][“‘…°£µ©«][a-z]", text))

    return max(_LATIN_PAGES, key=plausibility)
