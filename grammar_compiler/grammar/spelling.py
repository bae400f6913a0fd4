"""Word patterns: the part of Python's regular expressions that an automaton can run."""

from __future__ import annotations

import functools
import re
import string

from lark import Lark, Token, Tree, UnexpectedInput

from grammar_compiler.grammar.patterns import Characters, Either, Pattern, Repeat, Series, children

MAX_LENGTH = 2000
MAX_NESTING = 20
MAX_COUNT = 100

_SYNTAX = r"""
choice: series ("|" series)*
series: (atom | repeat)*
repeat: atom REPEAT
?atom: CHARACTER | DOT | _OPEN choice ")" | range
range: RANGE_OPEN (MEMBER | span)+ "]"
span: SPAN
_OPEN: "(?:" | "("
DOT: "."
REPEAT: /[?*+]|\{[0-9]+(,[0-9]*)?\}|\{,[0-9]+\}/
CHARACTER: /\\.|[^\\.?*+|()\[{^$]/s
RANGE_OPEN: /\[\^?/
SPAN.2: /(\\[^dwsDWS]|[^\\\]])-(\\[^dwsDWS]|[^\\\]])/s
MEMBER: /\\.|[^\\\]]/s
"""
_CLASSES = {"d": string.digits, "w": string.ascii_letters + string.digits + "_", "s": string.whitespace}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


@functools.cache
def _parser() -> Lark:
    return Lark(_SYNTAX, start="choice", parser="lalr")


@functools.lru_cache(maxsize=4096)
def parse_spelling(regex: str) -> Pattern:
    """The pattern over characters. A ValueError says in plain words what is wrong."""
    if len(regex) > MAX_LENGTH:
        raise ValueError(f"a pattern may have {MAX_LENGTH} characters. Split it into several")
    if re.search(r"(?<!\\)\(\?[^:]", regex):
        raise ValueError("look-around, flags and named groups are not supported. Use plain ( ) groups")
    try:
        return _build(_parser().parse(regex), 0)
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        found = "" if at_end else regex[error.pos_in_stream or 0]
        if not found:
            raise ValueError("a bracket is left open. Close it, or write \\ before it") from None
        if found in "^$":
            raise ValueError(f"a pattern always covers the whole word. Drop {found}, or write \\{found}") from None
        raise ValueError(f"{found} is out of place. Write \\{found} for the character, or .* for any text") from None


def repeat_bounds(text: str) -> tuple[int, int | None]:
    """The least and most count of `?`, `*`, `+` or `{m,n}`."""
    if text in "?*+":
        return int(text == "+"), 1 if text == "?" else None
    low, comma, high = text.strip("{}").replace(" ", "").partition(",")
    if any(len(number) > 9 or int(number or 0) > MAX_COUNT for number in (low, high)):
        raise ValueError(f"a count may be at most {MAX_COUNT}. Write * or + for any number")
    least, most = int(low or 0), int(high) if high else None if comma else int(low)
    if most is not None and most < least:
        raise ValueError(f"the counts are the wrong way round. Write {{{most},{least}}}")
    return least, most


def _build(node: Tree[Token] | Token, depth: int) -> Pattern:
    if isinstance(node, Token):
        return Characters(frozenset(), negated=True) if node.type == "DOT" else _character(node)
    if depth > 3 * MAX_NESTING:
        raise ValueError(f"groups may nest {MAX_NESTING} deep. Flatten some")
    if node.data == "repeat":
        return Repeat(_build(node.children[0], depth + 1), *repeat_bounds(str(node.children[1])))
    if node.data == "range":
        members: set[str] = set()
        for member in node.children[1:]:
            members |= _members(member)
        return Characters(frozenset(members), negated=node.children[0] == "[^")
    items = tuple(_build(child, depth + 1) for child in node.children)
    return items[0] if len(items) == 1 else Either(items) if node.data == "choice" else Series(items)


def _character(text: str) -> Characters:
    last = text[-1]
    if len(text) == 1 or not (last.isascii() and last.isalnum()):
        return Characters(frozenset(last))
    if last.lower() in _CLASSES:
        return Characters(frozenset(_CLASSES[last.lower()]), negated=last.isupper())
    if last in _ESCAPES:
        return Characters(frozenset(_ESCAPES[last]))
    what = "a back-reference, which no automaton can check" if last.isdigit() else "not supported"
    raise ValueError(f"{text} is {what}. List the characters, as in [a-z]")


def _members(node: Tree[Token] | Token) -> frozenset[str]:
    if isinstance(node, Token):
        found = _character(node)
        if found.negated:
            raise ValueError(f"{node} cannot stand inside [ ]. Write it outside, with |")
        return found.members
    text = str(node.children[0])
    cut = 2 if text[0] == "\\" else 1
    first, last = (ord(min(_character(end).members)) for end in (text[:cut], text[cut + 1 :]))
    if first > last:
        raise ValueError(f"the range {text} runs backwards. Swap its ends")
    if last - first > 30_000:
        raise ValueError(f"the range {text} has over 30,000 characters. Use . or [^...]")
    return frozenset(chr(code) for code in range(first, last + 1) if not 0xD800 <= code < 0xE000)


def spelt_like(regex: str, text: str) -> bool:
    """Whether the whole text matches. Sets of positions keep this polynomial for any pattern."""
    return len(text) in _ends(parse_spelling(regex), text, {0})


def _ends(pattern: Pattern, text: str, starts: set[int]) -> set[int]:
    match pattern:
        case Characters(members, negated):
            return {at + 1 for at in starts if at < len(text) and (text[at] in members) != negated}
        case Either(items):
            return {end for item in items for end in _ends(item, text, starts)}
        case Repeat(Characters(members, True), 0, None) if not members and starts:
            return set(range(min(starts), len(text) + 1))
        case Repeat(item, least, most):
            for _ in range(least):
                starts = _ends(item, text, starts)
            found, count = set(starts), least
            while starts and count != most:
                starts = _ends(item, text, starts) - found
                found |= starts
                count += 1
            return found
    for item in children(pattern):
        if starts:
            starts = _ends(item, text, starts)
    return starts
