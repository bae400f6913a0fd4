"""Per-token chunk labels: IOB1, IOB2, IOE, BIOES and BILOU in, IOB2 out.

One reading covers all the schemes, and it is the CoNLL scorer's: a chunk ends where the type
changes, before B or S, and after E or S.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Sequence

from grammar_compiler.chunks import Chunk, outer_first
from grammar_compiler.corpus.escapes import escape, unescape

UNTYPED = "NP"  # what a bare B or an unlabelled bracket means, as in the papers' data
_LABEL = re.compile(r"([BIESLU])(?:[-_](.+))?", re.IGNORECASE | re.ASCII)
_SAME = {"L": "E", "U": "S"}

Label = tuple[str, str]  # B, I, E, S or O, and the chunk type
_OUT = ("O", "")


def _parse_one(text: str) -> Label | None:
    if text in ("O", "o"):
        return _OUT
    found = _LABEL.fullmatch(text)
    if not found:
        return None
    prefix, kind = found[1].upper(), unescape(found[2] or UNTYPED)
    return _SAME.get(prefix, prefix), kind.upper() if found[1].islower() else kind


@functools.lru_cache(maxsize=4096)
def parse_label(text: str) -> tuple[Label, ...] | None:
    """The label of each layer, outermost first, as in `B-PLACE+B-PP`. None if it is no label."""
    parts = [_parse_one(part) for part in text.split("+")]
    if not all(parts):
        parts = [_parse_one(text)]
    return tuple(part for part in parts if part) or None


def is_typed_label(text: str) -> bool:
    return text[1:2] == "-" and parse_label(text) is not None


def are_labels(texts: Sequence[str]) -> bool:
    return all(map(parse_label, texts)) and any(map(is_typed_label, texts))


def decode_layer(labels: Iterable[Label]) -> list[Chunk]:
    chunks, start, current = [], 0, ""
    for at, (prefix, kind) in enumerate([*labels, _OUT]):
        if current and (kind != current or prefix in "BS"):
            chunks.append(Chunk(current, start, at))
            current = ""
        if not current:
            start, current = at, kind
        if prefix in "ES":
            chunks.append(Chunk(kind, start, at + 1))
            current = ""
    return chunks


def by_layer(labels: Sequence[tuple[Label, ...]]) -> list[list[Label]]:
    depth = max(map(len, labels), default=1)
    return [[each[at] if at < len(each) else _OUT for each in labels] for at in range(depth)]


def decode(labels: Sequence[tuple[Label, ...]]) -> tuple[Chunk, ...]:
    """The chunks of a sentence. A ValueError means that those of different layers cross."""
    first, *others = map(decode_layer, by_layer(labels))
    return nested(chunk for layer in (first, *others) for chunk in layer) if others else tuple(first)


def nested(chunks: Iterable[Chunk]) -> tuple[Chunk, ...]:
    """The chunks in order. A ValueError means that two overlap without one holding the other."""
    ordered = outer_first(chunks)
    around: list[Chunk] = []
    for chunk in ordered:
        while around and around[-1].end <= chunk.start:
            around.pop()
        if around and around[-1].end < chunk.end:
            raise ValueError(f"{around[-1]} and {chunk} cross. Chunks may nest but not overlap.")
        around.append(chunk)
    return tuple(ordered)


def written_type(label: str) -> str:
    return escape(label, "+|/")


def encode(chunks: Sequence[Chunk], size: int) -> list[str]:
    """An IOB2 label for each token. That of a chunk inside another follows after a `+`."""
    labels = [""] * size
    for label, start, end in chunks:
        kind = written_type(label)
        for at in range(start, end):
            labels[at] += f"+I-{kind}" if at > start else f"+B-{kind}"
    return [label[1:] or "O" for label in labels]
