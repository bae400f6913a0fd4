"""Readable names for the values of a record's slots."""

from __future__ import annotations

from grammar_compiler.compiler.alphabet import Alphabet
from grammar_compiler.compiler.boxes import members
from grammar_compiler.grammar.model import Action
from grammar_compiler.grammar.printer import Printer
from grammar_compiler.runtime.symbols import TAG


def value_names(alphabet: Alphabet, printer: Printer) -> list[list[str]]:
    names = []
    for lexicon in alphabet.lexicons.values():
        texts: list[list[str]] = [[] for _ in range(lexicon.size)]
        for text, value in lexicon.listed.items():
            texts[value].append(text)
        names.append(
            [
                own[0] + " etc" * bool(own[1:]) if own else f"spelling {n}" if n else "other"
                for n, own in enumerate(texts)
            ]
        )
    names.append([printer.category(category) for category in alphabet.categories])
    ends = ["as before", *(" ".join(names[TAG][tag] for tag in members(tags)) for tags in alphabet.run_tags)]
    names += [ends, ends] * bool(alphabet.run_tags)
    names += [[f"{edge}-{label}" if label else "O" for edge, label in layer] for layer in alphabet.layers]

    def note_name(note: Action | tuple[str, object] | None) -> str:
        if note is None or isinstance(note, Action):
            return "blank" if note is None else printer.action(note)
        return "-".join(filter(None, note[1])) if isinstance(note[1], tuple) else f"mark {note[1]}"

    return [*names, [note_name(note) for note in alphabet.notes]]
