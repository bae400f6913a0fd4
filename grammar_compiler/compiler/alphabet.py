"""The values that each slot of a token's record can take, and which of them a test admits."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable

from grammar_compiler.compiler import boxes as b
from grammar_compiler.compiler.lexicon import Lexicon, literal_group
from grammar_compiler.compiler.machine import Numbering
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.interpreter import Token, holds
from grammar_compiler.grammar.model import Category
from grammar_compiler.grammar.program import Program
from grammar_compiler.runtime.symbols import CATEGORY, FIRST_EXTRA, TAG, WORD

BLANK = 0  # the note of a token about which nothing is pending
Label = tuple[str, str]  # B, I, E, S or O, and a chunk type
OUT: Label = ("O", "")


class Alphabet:
    """A flat grammar leaves its chunks in the note slot. One with levels has a layer slot for
    each level and one for the chunks beneath them, the outermost first."""

    def __init__(self, program: Program, words: Lexicon, tags: Lexicon) -> None:
        self.lexicons = {"word": words, "tag": tags}
        actions = [d.action for d in program.defaults] + [c.action for step in program.steps for c in step.clauses]
        places = sorted({action.place for action in actions if action.place and action.place[0]}, key=str)
        sides = [sorted({False, any(action[side] for action in actions)}) for side in (1, 2)]
        self.categories = [
            Category(*place, *flags) for place in [(None, None), *places] for flags in itertools.product(*sides)
        ]
        self.category_number = {category: number for number, category in enumerate(self.categories)}
        built = [[form.label for form in program.forms]] if program.levels else []
        built += [[operation.label for operation in level.body] for level in program.levels]
        self.layers = [
            [OUT, *((edge, label) for label in sorted(set(labels)) for edge in "BIES")] for labels in built[::-1]
        ]
        # Tags that no first( ) or last( ) tells apart share a value in those two slots. Value 0 is "as before".
        patterns = (each for step in program.steps for c in step.clauses for each in (c.focus, *c.lefts, *c.rights))
        runs = dict.fromkeys(part.test for each in patterns for part in p.walk(each) if isinstance(part, p.Run))
        self.everything: b.Box = ((1 << words.size) - 1, (1 << tags.size) - 1)
        self.boxes: Callable[[p.Pattern], b.Boxes] = self._boxes
        self.run_tags = b.Classes(map(self._boxes, runs), self.everything).masks[TAG] if runs else []
        self._run_tests = {test: self._boxes(test).boxes for test in runs}
        self.first_layer = FIRST_EXTRA + 2 * bool(runs)
        self.note_slot = self.first_layer + len(self.layers)
        self.notes = Numbering({None: BLANK})
        self.everything = tuple((1 << size) - 1 for size in self.sizes()[:-1])
        self.boxes = functools.cache(self._boxes)

    def sizes(self) -> list[int]:
        fixed = [self.lexicons["word"].size, self.lexicons["tag"].size, len(self.categories)]
        return [
            *fixed,
            *[1 + len(self.run_tags)] * (self.first_layer - FIRST_EXTRA),
            *map(len, self.layers),
            len(self.notes),
        ]

    def slot_names(self) -> list[str]:
        runs = ["first", "last"] * bool(self.run_tags)
        return ["word", "tag", "category", *runs, *["layer"] * len(self.layers), "note"]

    def layer_slot(self, level: int) -> int:
        """Level 0 holds the chunks that shapes make."""
        return self.note_slot - 1 - level

    def only(self, slot: int, mask: int) -> b.Boxes:
        return b.Boxes(((*self.everything[:slot], mask, *self.everything[slot + 1 :]),) if mask else ())

    def in_layer(self, level: int, edges: str, label: str | None = None) -> b.Boxes:
        slot = self.layer_slot(level)
        values = enumerate(self.layers[slot - self.first_layer])
        return self.only(slot, b.mask_of(n for n, (edge, own) in values if edge in edges and label in (None, own)))

    def resolved(self, pattern: p.Pattern) -> p.Pattern:
        """The pattern with boxes in place of its tests."""
        return p.map_tests(pattern, self.boxes)

    def _boxes(self, test: p.Pattern) -> b.Boxes:
        match test:
            case b.Boxes():
                return test
            case p.Text(field, text):
                return self._listing(field, [text])
            case p.Like(field, regex):
                return self.only(WORD if field == "word" else TAG, self.lexicons[field].like[regex])
            case p.Is() | p.Breaks():
                passing = (n for n, category in enumerate(self.categories) if holds(test, Token("", "", category)))
                return self.only(CATEGORY, b.mask_of(passing))
            case p.Run(end, item):
                passes = (
                    n
                    for n, tags in enumerate(self.run_tags, 1)
                    if any(tags & box[TAG] for box in self._run_tests[item])
                )
                return self.only(FIRST_EXTRA + (end == "last"), b.mask_of(passes))
            case p.Named(_, item):
                return self.boxes(item)
            case p.Not(item):
                return b.Boxes(b.complement(self.boxes(item).boxes, self.everything))
            case p.Both(items):
                return b.Boxes(functools.reduce(b.intersection, (self.boxes(item).boxes for item in items)))
            case p.Either(items):
                parts = [self._listing(field, literal_group(test, field)) for field in self.lexicons]
                parts += [self.boxes(item) for item in items if not isinstance(item, p.Text)]
                return b.Boxes(b.union(box for part in parts for box in part.boxes))
        return b.Boxes((self.everything,))

    def _listing(self, field: str, texts: Iterable[str]) -> b.Boxes:
        return self.only(WORD if field == "word" else TAG, self.lexicons[field].mask(texts))
