"""Syntax errors in plain words: what was probably meant, and how to write it."""

from __future__ import annotations

import re

from lark import UnexpectedInput, UnexpectedToken

from grammar_compiler.errors import did_you_mean
from grammar_compiler.grammar.model import ROLES
from grammar_compiler.grammar.names import KEYWORDS

_STARTS = ("format", "set", "chunk", "shape", "also", "break", "pass", "level", "except", "test", *ROLES)
_ACTION = "an action, such as NP.left, outside, break before or keep"
_USAGE = {
    "format": "Write: format 1",
    "tagger": "The word tagger stands alone on its line.",
    "set": 'Write a set as: set Day = "today" | "tomorrow"',
    "chunk": "Write: chunk NP, with its roles on the lines below.",
    "pass": "Write: pass 2, or pass 2 in order",
    "level": "Write: level phrases, with its rules on the lines below.",
    "break": "Write: break before DT PRP, or break after PRP",
    "strip": "Write: strip VBD | IN from NP",
    "split": "Write: split NP at NN ][ DT",
    "merge": "Write: merge NP at NNP ][ NNP",
    "shape": "Write a shape as: shape left* nucleus+",
    "also": "Write: also DT JJ",
    **{role: f"List the tags with spaces between them: {role} NN NNS" for role in ROLES},
}
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"|<(?:[^>\\]|\\.)*>|#.*')


def explain(error: UnexpectedInput, text: str) -> tuple[int, str]:
    """Where in the statement the mistake is, and a message that says how to mend it."""
    bare = _QUOTED.sub(lambda found: ("_" if found[0][0] != "#" else " ") * len(found[0]), text)
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    at = len(bare.rstrip()) if at_end else error.pos_in_stream or 0
    found = "" if at_end else str(error.token) if isinstance(error, UnexpectedToken) else text[at]
    first = (bare.split() or [""])[0]
    if arrow := re.search(r"=>|-{2,}>|→|- >|[–—]>", bare):
        return arrow.start(), f"the arrow is written ->, not {arrow[0]}"
    if curly := re.search("[“”‘’]", bare):
        return curly.start(), 'curly quotes do not mark a word. Use straight ones: "word"'
    if single := re.search(r"'\w[^']*'", bare):
        return single.start(), f'a word takes double quotes. Write "{single[0][1:-1]}"'
    if found == '"':
        return at, 'this word is never closed. Add the second "'
    if found == "<":
        return at, "this tag is never closed. Add the >"
    if bare.lstrip().startswith(("//", ";", "%", "!!", "--")):
        return at, "a comment starts with #"
    if re.search(r"\{\s*_|_\s*\{", bare) and not re.search(r"\{[\s\d,]*\}", bare):
        return at, "this looks like an NLTK pattern. Convert it with: grammar-compiler import --from nltk"
    for opener, closer in ("()", "[]"):
        surplus = bare.count(opener) - bare.count(closer)
        if surplus:
            mark, other = (opener, closer) if surplus > 0 else (closer, opener)
            return bare.rindex(mark), f"this {mark} has no {other}. Add it; or, for the tag, write <{mark}>"
    if "->" not in bare and "=" not in bare.replace(first, "", first not in _STARTS) and first not in KEYWORDS:
        if first[:1].islower() or first.lower() in _STARTS:
            if hint := did_you_mean(first, _STARTS):
                return bare.index(first), f"{first} does not start any statement.{hint}"
    if "->" in bare[:at]:
        if found in ROLES:
            return at, f"a role needs its chunk type. Write it as in NP.{found}"
        if found in ("break", "no") and not bare[:at].rstrip().endswith(("->", ",")):
            return at, "put a comma between the parts of an action: NP.nucleus, break before"
        if bare[:at].rstrip().endswith("break"):
            return at, "say which side: break before, or break after"
        return at, f"expected {_ACTION}. Separate several with commas"
    if bare.count("[") > 1:
        return bare.rindex("["), "a rule changes one token, so it has one pair of [ ]. Write one rule for each token"
    if re.search(r"\[\s*\]", bare):
        return bare.index("["), "the [ ] are empty. Put the token to change between them, or write [any]"
    if found == "{":
        return at, "a count is written {2}, {1,3} or {2,}"
    if found in ("*", "+", "?"):
        return at, f'{found} must follow what it repeats. For a pattern on spelling write ~".*ing" or ~<NN.*>'
    if found == "/" or found == "~":
        return at, 'write a word with its tag as "in"/IN, a word pattern as ~".*ing", and a tag pattern as ~<NN.*>'
    if found == "," and first in (*ROLES, "break") and text[at - 1] != " ":
        return at, "separate the tags with spaces, not commas. The tag for a comma is written <,>"
    if found and not found[0].isalnum() and found not in ("->", "=", "|", "[", "]", "&", ")") and len(found) == 1:
        if not (found == ":" and first in _USAGE):
            tag = re.match(r"\S+", bare[at:])
            return at, f"a tag with punctuation goes in angle brackets. Write <{tag[0] if tag else found}>"
    if first in _USAGE:
        return at, f"{f'{found} is out of place' if found else 'the line is incomplete'}. {_USAGE[first]}"
    if at_end and "=" not in bare:
        return at, f"the rule has no ->. Add -> and {_ACTION}"
    if found in KEYWORDS:
        return at, f'{found} is a keyword and is out of place. For the word write "{found}"; for the tag, <{found}>'
    return (
        at,
        f"{f'{found} is out of place' if found else 'the line is incomplete'}. A rule reads: DT [VBG] NN -> NP.left",
    )
