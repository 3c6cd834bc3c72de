"""A user's file as bytes and a name, whether it came from disk or from an upload."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from data_contracts.decoding import decode
from data_contracts.errors import InputError, Problem

MAX_FILE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Source:
    """The content of a file. Every reader takes one in place of a path.

    Parameters
    ----------
    name
        What messages call the file. It is never opened, and its ending does not matter.
    data
        The file's bytes, as saved.

    Examples
    --------
    >>> from data_contracts import Source
    >>> Source("survey.csv", b"community,lights").text()
    'community,lights'
    """

    name: str
    data: bytes = field(repr=False)

    @property
    def digest(self) -> str:
        """The SHA-256 of the content, in hexadecimal."""
        return hashlib.sha256(self.data).hexdigest()

    def text(self) -> str:
        """The content as text, in whichever encoding it was saved. Raises `InputError` if it is not text."""
        return self.decode()[0]

    def decode(self, encoding: str | None = None) -> tuple[str, str | None]:
        """The text, and the code page that had to be guessed, if any."""
        try:
            text, guessed = (self.data.decode(encoding), None) if encoding else decode(self.data)
        except (UnicodeError, LookupError) as error:
            message = (
                f"The file is not {encoding} text" if encoding else "The file is not text, or is cut short"
            )
            raise InputError(Problem(message, "Save it again as UTF-8.", file=self.name)) from error
        # DOS programs end a file with Ctrl-Z, and some others pad it with zeros.
        return text.lstrip("\ufeff").rstrip("\x1a\x00"), guessed


SourceLike = Source | Path | str


def open_source(source: SourceLike) -> Source:
    """Read a path into a `Source`; a `Source` passes through."""
    if isinstance(source, Source):
        return source
    path = Path(source)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            message = f"The file is larger than {MAX_FILE_BYTES // 10**6:,} MB"
            raise InputError(Problem(message, "Split it, or remove unused columns.", file=str(path)))
        return Source(str(path), path.read_bytes())
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}"
        raise InputError(Problem(message, "Check its name and folder.", file=str(path))) from error
