"""Turning a text file's bytes into text, whichever way it was saved."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1_000_000
_STRAY = re.compile("[\udc80-\udcff]")  # A byte that is no part of UTF-8, as surrogateescape keeps it.
_NON_ASCII_UTF8 = re.compile("[^\x00-\x7f\udc80-\udcff]")
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250")
_WESTERN_LETTERS = frozenset("àáâãäçèéêëíîïñóôõöùúûüßœ€£°²’–\xa0ÉÁÑ")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030"]


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page that had to be guessed, if any. Raises UnicodeError on a damaged file."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), None
    head = data[:4096]
    if head.count(0) > len(head) / 8:  # UTF-16 without its mark: digits and commas have a zero byte.
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"), None
    try:
        return data.decode("utf-8-sig"), None
    except UnicodeDecodeError:
        page = _guess_code_page(data)
    if page not in _WESTERN_PAGES:
        return data.decode(page, errors="replace"), page
    # Line by line, since files get joined from parts that were saved differently.
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    return "".join(_utf8_or(page, line) for line in lines), page


def _utf8_or(page: str, line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        text = line.decode(errors="surrogateescape")
    # A stray byte must not spoil the UTF-8 accents beside it. Unlikely letters were UTF-8 only by chance.
    accents = set(_NON_ASCII_UTF8.findall(text))
    if not accents or not accents <= _WESTERN_LETTERS:
        return line.decode(page, errors="replace")
    return _STRAY.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode(page, "replace"), text)


def _guess_code_page(data: bytes) -> str:
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    stray = _STRAY.findall(lines.decode(errors="surrogateescape"))
    foreign = "".join(stray).encode(errors="surrogateescape")
    # Accents come one or two at a time. Whole words of high bytes are another script.
    if sum(map(len, re.findall(rb"[\x80-\xff]{4,}", lines))) > len(foreign) / 2:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", lines))
        if best := from_bytes(words, cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    # A statistical detector is unreliable on a few accented names, so count likely letters.
    return max(
        _WESTERN_PAGES,
        key=lambda page: sum(letter in _WESTERN_LETTERS for letter in foreign.decode(page, errors="replace")),
    )
