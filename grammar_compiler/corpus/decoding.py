"""Bytes to text: the one place that knows of gzip, byte-order marks, encodings and line ends."""

from __future__ import annotations

import codecs
import io
import itertools
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from grammar_compiler.errors import CorpusError, Error, InputWarning

MAX_LINE = 32 * 2**20  # characters
BLOCK = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_FOREIGN = {b"PK\x03\x04": "a zip archive or spreadsheet", b"BZh9": "bzip2", b"\xfd7zX": "xz", b"%PDF": "a PDF"}


class Block(NamedTuple):
    """Whole lines, each ended by `\\n`, and the number of the first."""

    line: int
    text: str


def warn(path: str, line: int | None, message: str) -> None:
    warnings.warn(str(CorpusError(path, line, message)), InputWarning, stacklevel=2)


class Decoder:
    """Decodes a file piece by piece. Afterwards `encoding` says what it was."""

    def __init__(self, path: str, encoding: str | None = None) -> None:
        if encoding:
            try:
                "a".encode(encoding)
            except (LookupError, UnicodeError):
                raise Error(f"{encoding} is not a known encoding. Try utf-8, utf-16, cp1252 or cp1251.") from None
        self.path, self.encoding, self._may_guess = path, encoding or "utf-8", not encoding
        self._codec: codecs.IncrementalDecoder | None = None
        self._line = 1

    def decode(self, data: bytes, final: bool = False, line: int = 1) -> str:
        """`line` is where the data starts, for messages."""
        self._line = line
        if self._codec is None:
            self._codec = self._start(data)
        try:
            text = self._codec.decode(data, final)
        except UnicodeDecodeError as error:
            text = self._fall_back(error)
        except UnicodeError as error:
            raise CorpusError(self.path, self._line, f"{error}. Name another encoding with --encoding.") from None
        if "\0" in text:
            line = self._line + text.count("\n", 0, text.index("\0"))
            raise CorpusError(self.path, line, "a NUL byte: this is not text, or --encoding must name its encoding.")
        self._may_guess &= text.isascii()
        return text

    def _start(self, data: bytes) -> codecs.IncrementalDecoder:
        if kind := _FOREIGN.get(data[:4]):
            raise CorpusError(self.path, None, f"this is {kind}, not text. Unpack it, or save it as text or CSV.")
        marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
        if marked:
            self.encoding, self._may_guess = marked, False
        elif self._may_guess and max(even, odd) > max(1, len(data[:2000]) // 20, 8 * min(even, odd)):
            self.encoding, self._may_guess = "utf-16-be" if even > odd else "utf-16-le", False
            warn(self.path, None, f"read as {self.encoding}. If that is wrong, pass --encoding.")
        return codecs.getincrementaldecoder(self.encoding)()

    def _fall_back(self, error: UnicodeDecodeError) -> str:
        data = error.object
        line = self._line + data[: error.start].decode(self.encoding, "replace").count("\n")
        # Some sound UTF-8 beside the bad byte means damage or a mixture, which no guess can mend.
        if not self._may_guess or not data.decode("utf-8", "ignore").isascii():
            cause = f"byte 0x{data[error.start]:02x} is not {self.encoding}. Mend it, or pass --encoding."
            raise CorpusError(self.path, line, cause) from None
        self._may_guess = False
        self.encoding = "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
        warn(self.path, line, f"not UTF-8, so read as {self.encoding}. If that is wrong, pass --encoding.")
        self._codec = codecs.getincrementaldecoder(self.encoding)()
        return self._codec.decode(data)


def _pieces(stream: BinaryIO, path: str) -> Iterator[bytes]:
    """Whatever has arrived, without waiting for more; unpacked if it is gzip."""
    read = getattr(stream, "read1", stream.read)
    first = b""
    while len(first) < 4 and (more := read(BLOCK)):
        first += more
    pieces = itertools.chain([first], iter(lambda: read(BLOCK), b""))
    if not first.startswith(b"\x1f\x8b"):
        yield from pieces
        return
    unpacker = zlib.decompressobj(31)
    try:
        for piece in pieces:
            while piece:
                if unpacker.eof:
                    unpacker = zlib.decompressobj(31)
                if data := unpacker.decompress(piece, BLOCK):
                    yield data
                piece = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
        yield unpacker.flush()
    except zlib.error:
        raise CorpusError(path, None, "the gzip data is damaged. Fetch or pack the file again.") from None
    if not unpacker.eof:
        raise CorpusError(path, None, "the gzip data is cut short. Fetch or pack the file again.")


def blocks(stream: BinaryIO, path: str, encoding: str | None = None) -> Iterator[Block]:
    decoder = Decoder(path, encoding)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line, pending, waiting = 1, list[str](), 0
    for data in itertools.chain(_pieces(stream, path), [None]):
        text = newlines.decode(decoder.decode(data or b"", data is None, line), data is None)
        if data is None and (waiting or text) and not text.endswith("\n"):
            text += "\n"
        cut = text.rfind("\n") + 1
        if cut:
            whole = "".join([*pending, text[:cut]])
            # Files that were joined with `cat` have a byte-order mark at each seam.
            yield Block(line, re.sub("(?m)^\ufeff+", "", whole) if "\ufeff" in whole else whole)
            line, pending, waiting = line + whole.count("\n"), [], 0
        pending.append(text[cut:])
        waiting += len(text) - cut
        if waiting > MAX_LINE:
            raise CorpusError(path, line, f"the line is longer than the limit, {MAX_LINE:,} characters. Split it.")


def numbered_lines(source: Iterable[Block]) -> Iterator[tuple[int, str]]:
    for line, text in source:
        yield from enumerate(text.split("\n")[:-1], line)
