"""The nets at the two ends of the cascade: from a line of text to records, and from records to labels."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from grammar_compiler.compiler.alphabet import BLANK, Alphabet
from grammar_compiler.compiler.foma import Net, plain_net
from grammar_compiler.corpus.escapes import escape
from grammar_compiler.corpus.labels import written_type
from grammar_compiler.runtime import symbols as s

_Arc = tuple[int, str, str, int]


def tokens_net(is_tagger: bool) -> Net:
    """Puts marks round each word and tag of `the/DT kite/NN`. A tag starts after its token's last slash."""
    gap, first, word, between, tag, done = range(6)
    characters = [(s.IDENTITY, s.IDENTITY), (".", s.DOT)]
    arcs = [(gap, " ", s.EPSILON, gap), (gap, s.EPSILON, s.OPEN_WORD, first)]
    arcs += [(state, read, written, word) for state in (first, word) for read, written in (*characters, ("/", "/"))]
    arcs += [(word, s.EPSILON if is_tagger else "/", s.CLOSE, between), (between, s.EPSILON, s.OPEN_TAG, tag)]
    arcs += [(tag, read, written, tag) for read, written in characters if not is_tagger]
    arcs += [(tag, s.EPSILON, s.CLOSE, done), (done, " ", s.EPSILON, gap)]
    return plain_net("tokens", arcs, {gap, done})


def lexicon_net(alphabet: Alphabet) -> Net:
    """Replaces each word and tag by its value, and adds the record's other slots, all 0.

    A listed word is one symbol, marks included. Finite-state tools split their input by longest
    match against the alphabet, so any other word arrives as characters and meets the patterns.
    """
    slots = alphabet.note_slot + 1
    fresh = itertools.count(slots)
    characters = sorted({c for lexicon in alphabet.lexicons.values() for c in lexicon.speller.classes})
    arcs: list[_Arc] = []
    for slot, (opener, lexicon) in enumerate(zip((s.OPEN_WORD, s.OPEN_TAG), alphabet.lexicons.values(), strict=True)):
        codes, speller = s.code_range(slot, slots), lexicon.speller
        states = [next(fresh) for _ in speller.targets]
        arcs += [
            (slot, opener + s.spell(text) + s.CLOSE, chr(codes[n]), slot + 1) for text, n in lexicon.listed.items()
        ]
        arcs.append((slot, opener, s.EPSILON, states[0]))
        symbols = [(s.UNKNOWN, 0), *((s.spell(c), speller.classes.get(c, 0)) for c in characters)]
        for state, targets, value in zip(states, speller.targets, lexicon.unlisted, strict=True):
            arcs += [(state, symbol, s.EPSILON, states[targets[column]]) for symbol, column in symbols]
            arcs.append((state, s.CLOSE, chr(codes[value]), slot + 1))
    arcs += [
        (slot, s.EPSILON, chr(s.code_range(slot, slots)[0]), (slot + 1) % slots) for slot in range(s.CATEGORY, slots)
    ]
    return plain_net("lexicon", arcs, {0})


def _printed(alphabet: Alphabet, is_tagger: bool) -> Iterator[tuple[int, int, str, str]]:
    """Slot, value, prefix and name of all that is printed."""
    if is_tagger:
        yield from ((s.CATEGORY, n, "", category.chunk or "O") for n, category in enumerate(alphabet.categories))
    for slot, layer in enumerate(alphabet.layers, alphabet.first_layer):
        yield from ((slot, n, "B-" if edge in "BS" else "I-", label) for n, (edge, label) in enumerate(layer) if label)
    for note, number in alphabet.notes.items() if not alphabet.layers else ():
        if number != BLANK and note[0] == "label" and note[1][1]:
            yield alphabet.note_slot, number, f"{note[1][0]}-", note[1][1]


def labels_net(alphabet: Alphabet, is_tagger: bool) -> Net:
    """Prints each record as its labels, the outermost first and joined by `+`, or as `O`."""
    slots = alphabet.note_slot + 1

    def state(slot: int, printed: bool) -> int:
        return 1 if slot == slots else 2 * slot + printed

    arcs: list[_Arc] = [(0, s.UNKNOWN, s.EPSILON, state(1, False)), (1, s.UNKNOWN, " ", state(1, False))]
    for slot, printed in itertools.product(range(1, slots), (False, True)):
        silent = slot < slots - 1 or printed
        arcs.append((state(slot, printed), s.UNKNOWN, s.EPSILON if silent else "O", state(slot + 1, printed)))
    notes = {}
    for slot, value, prefix, name in _printed(alphabet, is_tagger):
        symbol, text = chr(s.code_range(slot, slots)[value]), escape(name) if is_tagger else written_type(name)
        if text != name:
            notes[text] = f"name:{text} {s.spell(name)}"
        arcs.append((state(slot, False), symbol, prefix + text, state(slot + 1, True)))
        if slot > alphabet.first_layer:
            arcs.append((state(slot, True), symbol, f"+{prefix}{text}", state(slot + 1, True)))
    return plain_net("labels", arcs, {0, 1}, list(notes.values()))
