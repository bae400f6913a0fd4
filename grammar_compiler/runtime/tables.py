"""Turning a file's nets into the tables that the C loop runs.

The first net only cuts a line of text into words and tags, which a caller has done already.
The second, the lexicon, becomes two hash tables and two automata over characters. The last
becomes the table of labels. Each net between them becomes a dense transition table.
"""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from grammar_compiler.chunks import Chunk
from grammar_compiler.runtime import symbols as s
from grammar_compiler.runtime.fstfile import Net, damaged, read_nets

_Arcs = dict[int, dict[str, tuple[str, int]]]


class Tables(NamedTuple):
    cascade: Any
    is_tagger: bool
    labels: tuple[str, ...]
    tags: tuple[str, ...]


def tables_of(data: bytes, path: str) -> Tables:
    # Imported late, since building a wheel compiles the shipped grammars before the C loops exist.
    from grammar_compiler.runtime import _tables  # type: ignore[attr-defined]

    first, lexicon, *stages, printer = read_nets(data, path)
    try:
        sizes = [int(size) for size in first.notes["slots"].split()]
        if not 4 <= len(sizes) <= s.MAX_SLOTS or int(first.notes["nets"]) != len(stages) + 3:
            raise ValueError("the header does not fit the nets")
        ranges = [s.code_range(slot, len(sizes))[:size] for slot, size in enumerate(sizes)]
        values = {chr(code): (slot, value) for slot, codes in enumerate(ranges) for value, code in enumerate(codes)}
        is_tagger = {"tagger": True, "chunker": False}[first.notes["kind"]]
        arcs = _by_state(lexicon)
        words, after_word = _lookup(arcs, 0, s.OPEN_WORD, values)
        tags, _ = _lookup(arcs, after_word, s.OPEN_TAG, values)
        outputs = _outputs(printer, values, sizes, is_tagger)
        cascade = _tables.Cascade(
            [len(codes) for codes in ranges],
            words,
            tags,
            list(_stages(stages, values)),
            outputs,
            Chunk,
            _utf8,
        )
    except (ValueError, KeyError, IndexError, TypeError, OverflowError) as error:
        raise damaged(path, f"its nets do not form a cascade ({error})") from None
    labels = dict.fromkeys(label for _, row in outputs for label, _, _ in row if label is not None)
    return Tables(cascade, is_tagger, tuple(labels), tuple(key.decode(errors="replace") for key, _ in tags[0]))


def _utf8(text: str) -> bytes:
    return unicodedata.normalize("NFC", text).encode(errors="surrogatepass")


def _by_state(net: Net) -> _Arcs:
    arcs: _Arcs = defaultdict(dict)
    for source, read, written, target in net.arcs():
        arcs[source][read] = written, target
    return arcs


def _lookup(arcs: _Arcs, state: int, opener: str, values: dict[str, tuple[int, int]]) -> tuple[Any, int]:
    """The listed strings, the automaton for all others, and the state where both end."""
    listed = [
        (_utf8(s.unspell(read[1:-1])), values[out][1]) for read, (out, _) in arcs[state].items() if read != opener
    ]
    order = [arcs[state][opener][1]]
    numbers = {order[0]: 0}
    characters = sorted((ord(s.unspell(read)), read) for read in arcs[order[0]] if read not in (s.CLOSE, s.UNKNOWN))
    table = []
    for current in order:
        for read in (s.UNKNOWN, *(read for _, read in characters)):
            target = arcs[current][read][1]
            if numbers.setdefault(target, len(order)) == len(order):
                order.append(target)
            table.append(numbers[target])
    results = [values[arcs[current][s.CLOSE][0]][1] for current in order]
    return (listed, [code for code, _ in characters], table, results), arcs[order[0]][s.CLOSE][1]


def _stages(nets: list[Net], values: dict[str, tuple[int, int]]) -> Iterator[tuple[Any, ...] | int]:
    """What each net's tables are built from; or, for those that recur in every pass, the number of the first."""
    seen: dict[tuple[Any, ...], int] = {}
    for number, net in enumerate(nets):
        direction, reach = net.notes["reads"].split()
        sigma = [values[net.sigma[symbol]] for symbol in range(3, len(net.sigma) + 1)]
        backward = {"forward": False, "backward": True}[direction]
        twin = seen.setdefault((net.states, backward, *sigma), number) if int(reach) < 0 else number
        slots, own = [slot for slot, _ in sigma], [value for _, value in sigma]
        yield twin if twin < number else (net.states, slots, own, backward, int(reach))


def _outputs(
    printer: Net, values: dict[str, tuple[int, int]], sizes: list[int], is_tagger: bool
) -> list[tuple[int, list[tuple[str | None, bool, bytes]]]]:
    """For each slot that is printed, and each value: its chunk type or tag, whether it begins, and its text."""
    names = {text: s.unspell(name) for text, name in printer.notes.items()}
    rows: dict[int, list[tuple[str | None, bool, bytes]]] = {}
    for _, read, written, _ in printer.arcs():
        text = written.removeprefix("+") if not is_tagger else written
        if read in values and written != s.EPSILON and (is_tagger or text != "O"):
            slot, value = values[read]
            if slot not in rows:
                rows[slot] = [(None, False, b"")] * sizes[slot]
            key = text if is_tagger else text[2:]
            rows[slot][value] = names.get(f"name:{key}", key), text.startswith("B"), text.encode()
    return sorted(rows.items())
