"""The stages that involve no context: giving defaults, and moving notes into the slots that they are for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from grammar_compiler.compiler.alphabet import BLANK, OUT, Alphabet, Label
from grammar_compiler.compiler.boxes import Classes, Diagrams, members, sorter
from grammar_compiler.compiler.machine import COPY, UNBOUNDED, Stage, explore
from grammar_compiler.grammar.model import OUTSIDE, Action
from grammar_compiler.grammar.program import Default
from grammar_compiler.runtime.symbols import CATEGORY, FIRST_EXTRA, TAG, WORD

OTHER_NOTES = 0  # a class with no listed members, for the wildcard


def defaults_stage(defaults: Sequence[Default], alphabet: Alphabet) -> Stage:
    tests = [alphabet.boxes(default.test) for default in defaults]
    classes = Classes(tests, alphabet.everything)
    sorting = sorter([classes.local(test) for test in tests], classes.counts, (WORD, TAG))
    results = []
    for kind in sorting.kinds:
        category = OUTSIDE
        for number in members(kind):
            category = defaults[number].action.on(category)
        results.append((CATEGORY, alphabet.category_number[category] or COPY))
    diagrams = Diagrams(sorting)
    root = diagrams.root(results)

    def expand(state: Any) -> tuple[int, list[tuple[Any, int]]]:
        if isinstance(state, int):
            slot, children = diagrams.nodes[state]
            return slot, [(child, COPY) for child in children]
        slot, output = state
        return slot, [(root if slot == alphabet.note_slot else (slot + 1, COPY), output)]

    # Every token is outside when it gets here, so one class will do for the category.
    masks = [*classes.masks[:CATEGORY], [1], *classes.masks[FIRST_EXTRA:], [OTHER_NOTES]]
    return Stage("defaults", explore(root, expand, False, 0), masks, {CATEGORY: range(len(alphabet.categories))})


def _one_by_one(alphabet: Alphabet, slot: int, size: int, notes: Sequence[int]) -> list[list[int]]:
    classes = [[whole] for whole in alphabet.everything] + [[*(1 << note for note in notes), OTHER_NOTES]]
    classes[slot] = [1 << value for value in range(size)]
    return classes


def commit_stage(name: str, actions: Sequence[Action], alphabet: Alphabet) -> Stage:
    """The end of a pass: each noted action is carried out on its token's category."""
    last, categories = alphabet.note_slot, alphabet.categories

    def expand(state: tuple[int, Action | None]) -> tuple[int, list[tuple[Any, int]]]:
        slot, action = state
        if slot == last:
            return slot, [*(((slot - 1, each), 0) for each in actions), ((slot - 1, None), COPY)]
        if slot == CATEGORY:
            changed = (
                alphabet.category_number[action.on(c)] if action and action.on(c) != c else COPY for c in categories
            )
            return slot, [((TAG, None), output) for output in changed]
        return slot, [((slot - 1 if slot else last, action), COPY)]

    classes = _one_by_one(alphabet, CATEGORY, len(categories), [alphabet.notes[action] for action in actions])
    return Stage(
        name, explore((last, None), expand, True, 0), classes, {CATEGORY: range(len(categories)), last: [BLANK]}
    )


def settle_stage(name: str, level: int, edits: Sequence[Label], alphabet: Alphabet) -> Stage:
    """Write noted labels into a level's layer, and mark the last token of each chunk as such."""
    last, own = alphabet.note_slot, alphabet.layer_slot(level)
    layer = alphabet.layers[own - alphabet.first_layer]

    def settled(label: Label, edit: Label | None, continued: bool) -> tuple[Any, int]:
        edge, kind = edit or label
        begins = edge in "BS"
        new = OUT if edge == "O" else (("B" if begins else "I") if continued else ("S" if begins else "E"), kind)
        return (own - 1, None, edge in "IE"), COPY if new == label else layer.index(new)

    def expand(state: tuple[int, Label | None, bool]) -> tuple[int, list[tuple[Any, int]]]:
        slot, edit, continued = state
        if slot == last:
            return slot, [*(((slot - 1, each, continued), 0) for each in edits), ((slot - 1, None, continued), COPY)]
        if slot == own:
            return slot, [settled(label, edit, continued) for label in layer]
        return slot, [((slot - 1 if slot else last, edit, continued), COPY)]

    classes = _one_by_one(alphabet, own, len(layer), [alphabet.notes["label", edit] for edit in edits])
    return Stage(
        name, explore((last, None, False), expand, True, UNBOUNDED), classes, {own: range(len(layer)), last: [BLANK]}
    )
