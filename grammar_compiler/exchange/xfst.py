"""The grammar as an XFST script, for foma and hfst-xfst: one rewrite for each of our rules.

The script works on the same records as the compiled file. Levels have no simple form as
rewrites, so for a grammar with levels the script reads those nets from AT&T files.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from grammar_compiler.compiler import compile_grammar
from grammar_compiler.compiler.alphabet import BLANK
from grammar_compiler.compiler.boxes import members
from grammar_compiler.compiler.cascade import build_stages
from grammar_compiler.compiler.lexicon import Lexicon
from grammar_compiler.corpus.escapes import escape
from grammar_compiler.corpus.labels import written_type
from grammar_compiler.exchange.att import att_text
from grammar_compiler.exchange.names import value_names
from grammar_compiler.grammar import model as m
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.printer import Printer
from grammar_compiler.grammar.program import Clause, program_of
from grammar_compiler.grammar.spelling import parse_spelling
from grammar_compiler.runtime import symbols as s
from grammar_compiler.runtime.fstfile import read_nets

_HEADER = """\
# Each `regex` is one net of a cascade; the first is applied first. To chunk with foma:
#   foma -l {name} -e "save stack cascade.foma" -s
#   echo 'the/DT kite/NN' | flookup -i -x cascade.foma
# or with HFST:
#   printf 'source {name}\\nsave stack cascade.hfst\\n' | hfst-xfst -q -p
#   hfst-fst2fst -O cascade.hfst -o cascade.hfstol
#   echo 'the/DT kite/NN' | hfst-lookup -q --cascade=composition cascade.hfstol
# Between the nets a token is [{slots}], one private-use character each.
"""


def _character(text: str) -> str:
    return text if text.isascii() and text.isalpha() else f"%{text}"


def _string(text: str) -> str:
    return "{" + text + "}" if text.isascii() and text.isalpha() else f"[{' '.join(map(_character, text)) or '0'}]"


def _union(items: Sequence[str]) -> str:
    """Long unions are nested, since the tools' parsers recurse on them."""
    if len(items) > 64:
        return _union([_union(items[at : at + 64]) + "\n" for at in range(0, len(items), 64)])
    return "[~[?*]]" if not items else items[0] if len(items) == 1 else f"[{' | '.join(items)}]"


def _name(kind: str, number: int, description: str) -> str:
    """A name that both tools take. To them 0 is the empty string, even inside a name."""
    return f"{kind}{number}".replace("0", "o") + "x" + re.sub("[^A-Za-z]", "", description.title())[:24]


def _usable(text: str) -> bool:
    """A line of input cannot hold a token with white space in it."""
    return bool(text) and text.isprintable() and " " not in text


class _Script:
    def __init__(self, grammar: m.Grammar) -> None:
        self.grammar, self.program, self.printer = grammar, program_of(grammar), Printer(grammar)
        self.alphabet, _ = build_stages(grammar)
        self.slots = self.alphabet.note_slot + 1
        described = value_names(self.alphabet, self.printer)
        kinds = [name.title() + f"{slot}x" * (name == "layer") for slot, name in enumerate(self.alphabet.slot_names())]
        self.names = [
            [_name(kind, *each) for each in enumerate(own)] for kind, own in zip(kinds, described, strict=True)
        ]
        rules = (*self.program.defaults, *(clause for step in self.program.steps for clause in step.clauses))
        actions = dict.fromkeys(each.action for each in rules)  # type: ignore[attr-defined]
        self.doing = {action: _name("Do", n, self.printer.action(action)) for n, action in enumerate(actions)}
        self.blank = self.names[-1][BLANK]
        self.between = " ?" * (self.slots - 4)

    def note(self, key: object) -> str:
        return self.names[-1][self.alphabet.notes[key]]

    def regex(self, pattern: p.Pattern, note: str = " ?") -> str:
        match pattern:
            case p.Edge():
                return "Edge"
            case p.Series(items):
                return f"[{' '.join(map(self.regex, items))}]"
            case p.Repeat(item, least, most):
                once = self.regex(item)
                optional = [f"{once}*"] if most is None else [f"({once})"] * (most - least)
                return f"[{' '.join([once] * least + optional) or '0'}]"
            case p.Characters(chosen, negated):
                listed = _union([_character(c) for c in sorted(chosen) if _usable(c)])
                return f"[Letter - {listed}]" if negated else listed
            case p.Either(items) if not p.is_test(pattern) or any(isinstance(x, p.Characters) for x in p.walk(pattern)):
                return _union([self.regex(item) for item in items])
        return _union(
            [
                f"[{' '.join(map(self._values, range(self.slots), box))}{note}]"
                for box in self.alphabet.boxes(pattern).boxes
            ]
        )

    def _values(self, slot: int, mask: int) -> str:
        rest = self.alphabet.everything[slot] & ~mask
        if rest.bit_count() < mask.bit_count():
            return f"[? - {_union([self.names[slot][value] for value in members(rest)])}]" if rest else "?"
        return _union([self.names[slot][value] for value in members(mask)])

    def lookup(self, name: str, slot: int, lexicon: Lexicon) -> Iterator[str]:
        others = "Letter+" if slot == s.WORD else "[Letter - %/]*"
        listed = {
            text: n for text, n in lexicon.listed.items() if _usable(text) and (slot == s.WORD or "/" not in text)
        }
        yield f"define Listed{name} {_union([_string(text) for text in listed])};"
        options = [
            f"[{_union([_string(text) for text in listed if listed[text] == value])} .x. 0] 0:{self.names[slot][value]}"
            for value in dict.fromkeys(listed.values())
        ]
        spelt = [self.regex(parse_spelling(regex)) for regex in lexicon.like]
        for value, matches in dict(zip(lexicon.unlisted, lexicon.speller.matches, strict=True)).items():
            tests = "".join(f" {'&' if n in matches else '-'} {regex}" for n, regex in enumerate(spelt))
            options.append(f"[[{others} - Listed{name}{tests}] .x. 0] 0:{self.names[slot][value]}")
        yield f"define {name} {_union(options)};"

    def front(self) -> Iterator[str]:
        for slot, names in enumerate(self.names):
            yield from (f'define {name} "{chr(s.code_range(slot, self.slots)[n])}";' for n, name in enumerate(names))
        yield from (
            f'define {name} "{symbol}";'
            for name, symbol in (("Edge", s.DOT), ("Open", s.OPEN_WORD), ("Close", s.CLOSE))
        )
        yield 'define Letter [? - " "];'
        yield from self.lookup("Word", s.WORD, self.alphabet.lexicons["word"])
        rest = " ".join(names[0] for names in self.names[s.CATEGORY :])
        if self.program.is_tagger:
            yield f"define Token Word [0 .x. [{self.names[s.TAG][0]} {rest}]];"
        else:
            yield from self.lookup("Tag", s.TAG, self.alphabet.lexicons["tag"])
            yield f"define Token Word %/:0 Tag [0 .x. [{rest}]];"
        yield 'regex 0:Edge (Token [" ":0 Token]*) 0:Edge;'

    def actions(self) -> Iterator[str]:
        """Each action, as what it does to a category."""
        names, number = self.names[s.CATEGORY], self.alphabet.category_number
        for action, name in self.doing.items():
            pairs = [f"{names[n]}:{names[number[action.on(category)]]}" for category, n in number.items()]
            yield f"define {name} {_union(pairs)};"

    def rule(self, clause: Clause) -> Iterator[str]:
        """`Blank -> action || Before _ After`, spelt out. The tools' own `->` would try each context at
        every offset inside a token, and take minutes; these languages keep to whole tokens."""
        focus = self.regex(clause.focus, note="")
        lefts = [f"[[Upto {self.regex(left)} {focus}] & UptoNote]" for left in clause.lefts] or [
            f"[Edge Tokens {focus}]"
        ]
        rights = [f"[{self.regex(right)} ?*]" for right in clause.rights] or ["[?*]"]
        yield f"define Before [{' & '.join(lefts)}];"
        yield f"define After [{' & '.join(rights)}];"
        missed, early, late = f"[Before {self.blank} After]", "[[UptoNote - Before] Open ?*]", "[UptoNote Open ~After]"
        right = f"[Whole - {missed} - {early} - {late}]"
        yield f"regex Guess .o. {right} .o. [[? - Open] | Open:{self.note(clause.action)}]*;"

    def runs(self) -> Iterator[str]:
        """Three steps give each token the first and last tag of its run. The script repeats them before each pass."""
        (same, *firsts), (_, *lasts) = self.names[s.FIRST_EXTRA : s.FIRST_EXTRA + 2]
        rest, ends = " ?" * (self.slots - 5), list(zip(self.alphabet.run_tags, firsts, lasts, strict=True))
        own = [f"[? {self._values(s.TAG, tags)} ? ?:{first} ?:{last}{rest}]" for tags, first, last in ends]
        yield f"define OwnTags {_union(own)}*;"
        pairs = [
            f"[{self.regex(p.both([p.Is(label), p.Not(p.Breaks('after'))]))} "
            f"{self.regex(p.both([p.Is(label), p.Not(p.Breaks('before'))]))}]"
            for label in dict.fromkeys(category.chunk for category in self.alphabet.categories if category.chunk)
        ]
        token, head, tail = f"[?^{self.slots}]", f"[? ? ? [? - {same}] ?{rest}]", f"[? ? ? {same} ?{rest}]"
        yield f"define Joined {_union(pairs)};"
        wrong = f"[{tail} ?*] - [{token}* [[{token} {tail}] - Joined] ?*] - [{token}* [[{token} {head}] & Joined] ?*]"
        yield f"define Joins [[? ? ? [[? - {same}] | ?:{same}] ?{rest}]* .o. [{token}* - {wrong}]];"
        leftwards = [f"[[{head} {tail}*] .o. [[? ? ? ? ?:{last}{rest}]* [? ? ? ? {last}{rest}]]]" for last in lasts]
        rightwards = [f"[[? ? ? {first} ?{rest}] [? ? ? {same}:{first} ?{rest}]*]" for first in firsts]
        yield f"define RunEnds [{_union(leftwards)}* .o. {_union(rightwards)}*];"

    def rules(self) -> Iterator[str]:
        for test, action, statement in self.program.defaults:
            yield f"# line {statement.source.line}: a default"
            fits = self.regex(test)
            changed = f"[{fits} .o. [? ? {self.doing[action]}{self.between} ?]]"
            yield f"regex Edge [{changed} | [?^{self.slots} - {fits}]]* Edge;"
        yield f"define Tokens [[? - Edge]^{self.slots}]*;"
        yield "define Upto (Edge Tokens);"
        yield f"define UptoNote [Edge Tokens [? - Edge]^{self.slots - 1}];"
        yield "define Whole [Edge Tokens Edge];"
        yield f"define Guess [[? - Open] | {self.blank}:Open]*;"
        yield from self.runs() if self.alphabet.run_tags else ()
        for step in self.program.steps:
            yield from (f"regex Edge {part} Edge;" for part in ("OwnTags", "Joins", "RunEnds") if step.sees_runs)
            for clause in reversed(step.clauses):  # the last rule wins, so it has the first say
                yield f"# line {clause.rule.source.line}: {self.printer.statement(clause.rule)}"
                yield from self.rule(clause)
            actions = dict.fromkeys(clause.action for clause in step.clauses)
            done = [f"[{self.doing[action]}{self.between} {self.note(action)}:{self.blank}]" for action in actions]
            yield f"# the end of pass {step.number}: carry out what its rules noted"
            yield f"regex Edge [? ? {_union([f'[?{self.between} {self.blank}]', *done])}]* Edge;"

    def shapes(self) -> Iterator[str]:
        opens, closes, token = self.regex(p.Breaks("before")), self.regex(p.Breaks("after")), f"[Symbol^{self.slots}]"
        yield "define Symbol [? - Open - Close - Edge];"
        yield f"define Unbroken [{token}+ - [{token}+ {opens} {token}*] - [{token}* {closes} {token}+]];"
        printed = [f"{self.blank}:O"]
        for label in dict.fromkeys(form.label for form in self.program.forms):
            shape = _union([self.regex(form.of_its_type()) for form in self.program.forms if form.label == label])
            begin, inside = (self.note(("label", (edge, label))) for edge in "BI")
            yield f"# the shapes of {escape(label)}"
            # Each token is marked as in or out; the guesses that are not leftmost and longest are then struck out.
            yield f"define Shape [{shape} & Unbroken];"
            yield f"define Marked [{token} | Open Shape Close]*;"
            yield "define Starting [Shape/[Open | Close] & [Symbol ?*]];"
            yield "define Missed [Marked Starting ?*];"
            yield "define Longer [Marked Open [Starting & [Symbol+ Close ?* Symbol]] ?*];"
            front = f"Symbol^{self.slots - 1} {self.blank}"
            chunk = f"Open:0 {front}:{begin} [{front}:{inside}]* Close:0"
            guess = "[Symbol | 0:Open | 0:Close]*"
            yield f"regex Edge [{guess} .o. [Marked - Missed - Longer] .o. [Symbol | {chunk}]*] Edge;"
            printed += [
                f"[{note} .x. {_string(f'{edge}-{written_type(label)}')}]"
                for edge, note in (("B", begin), ("I", inside))
            ]
        if self.program.is_tagger:
            tags = zip(self.names[s.CATEGORY], self.alphabet.categories, strict=True)
            printed = [f"[{name} .x. {_string(escape(category.chunk or 'O'))}]" for name, category in tags]
            yield f"define Label ?:0 ?:0 {_union(printed)} ?:0;"
        else:
            yield f"define Label [?:0]^{self.slots - 1} {_union(printed)};"
        yield 'regex Edge:0 (Label [0:" " Label]*) Edge:0;'


def xfst_files(grammar: m.Grammar, name: str) -> dict[str, str]:
    """The script, under `name`, and any files that it reads."""
    script, files = _Script(grammar), {}
    lines = [
        _HEADER.format(name=name, slots=" ".join(script.alphabet.slot_names())),
        *script.front(),
        *script.actions(),
        *script.rules(),
    ]
    if script.program.levels:
        lines.append("regex Edge:0 [? - Edge]* Edge:0;")
        for net in read_nets(compile_grammar(grammar).data, name):
            if net.name.startswith(("shapes", "level", "labels")):
                files[f"{name}.{net.name}.att"] = att_text(net).replace("@_SPACE_@", s.OPEN_WORD)
        lines += [f"read att {file}" for file in files]
        lines.append('regex [[? - Open] | Open:" "]*;')  # the two tools do not spell a space alike in AT&T text
    else:
        lines += script.shapes()
    return {name: "\n".join(lines) + "\n", **files}
