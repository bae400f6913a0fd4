"""The tables of Déjean's COLING 2000 and JMLR 2002 papers: theirs as published, ours measured."""

import functools
from collections.abc import Iterator
from typing import Any

from benchmarks.common import conll2000, scores_of, table
from grammar_compiler.grammar import Grammar
from grammar_compiler.grammar.program import program_of
from grammar_compiler.learn import Options, learn, tag_profiles
from grammar_compiler.learn.editing import remove

COLING_1 = {
    "POS": 0.00,
    "PRP$": 0.01,
    "JJ": 0.02,
    "DT": 0.03,
    "RB": 0.06,
    "NNP": 0.74,
    "NN": 0.87,
    "NNPS": 0.93,
    "NNS": 0.95,
    "WP": 0.97,
    "PRP": 0.99,
}
COLING_2 = {
    "DT": (0.97, 0.0),
    "PRP": (0.97, 0.68),
    "POS": (0.95, 0.0),
    "PRP$": (0.94, 0.0),
    "JJ": (0.44, 0.0),
    "NN": (0.04, 0.11),
    "NNS": (0.03, 0.14),
}
COLING_5 = {
    ("NP", False): "91.0 / 91.2",
    ("NP", True): "92.56 / 92.36",
    ("VP", False): "91.39 / 90.52",
    ("VP", True): "92.15 / 91.95",
}
# Theta and context: rules, exceptions, F1 without exceptions, F1 with them.
JMLR_3 = {
    (0.9, 2): (1144, 192, 88.79, 88.93),
    (0.85, 2): (930, 230, 90.19, 90.31),
    (0.8, 2): (884, 287, 89.12, 90.47),
    (0.75, 2): (811, 297, 89.28, 90.62),
    (0.75, 1): (361, 134, 88.08, 89.26),
    (0.5, 2): (1122, 669, 88.21, 90.70),
    (0.5, 1): (592, 357, 87.61, 90.07),
}
JMLR_4 = {3: ("174 (13%)", "+0.47 / +0.28 / +0.37"), 6: ("880 (63%)", "+1.17 / +0.75 / +0.96")}
JMLR_9 = {
    ("allis", 1): (91.10, 92.59),
    ("tbl", 2): (90.60, 92.03),
    ("induce", 1): (90.07, ""),
    ("induce", 2): (90.70, 92.18),
}
JMLR_10 = {
    "Kudoh and Matsumoto": (93.45, 93.51, 93.48),
    "Van Halteren": (93.13, 93.51, 93.32),
    "Tjong Kim Sang": (94.04, 91.00, 92.50),
    "Zhou, Tey and Su": (91.99, 92.25, 92.12),
    "ALLiS": (91.87, 92.31, 92.09),
    "Baseline": (72.58, 82.14, 77.07),
}
RATES = ("precision", "recall", "f1")


@functools.cache
def learned(label: str | None, **settings: Any) -> Grammar:
    return learn(conll2000("train"), Options(types=label and [label], **settings)).grammar


def figures(label: str | None, **settings: Any) -> dict[str, float]:
    return scores_of(learned(label, **settings), conll2000("test"), label and [label]).figures()


def verdict(value: float, holds: bool) -> str:
    return f"{value:.2f} {'yes' if holds else 'no'}"


def jmlr_3() -> Iterator[tuple[object, ...]]:
    for (theta, context), theirs in JMLR_3.items():
        settings = {"method": "induce", "words": False, "theta": theta, "context": context}
        program = program_of(learned("NP", **settings))
        clauses = [clause for step in program.steps for clause in step.clauses]
        nested = sum(not (c.mother and c.mother.rule.default) or c.action.place == (None, None) for c in clauses)
        f1 = [f"{figures('NP', **settings, **more)['f1']:.2f}" for more in ({"exceptions": False}, {})]
        ours = (len(clauses) + len(program.defaults), nested, *f1)
        yield (
            theta,
            context,
            *(f"{a:.2f} / {b}" if isinstance(a, float) else f"{a} / {b}" for a, b in zip(theirs, ours, strict=True)),
        )


def jmlr_4() -> Iterator[tuple[object, ...]]:
    settings = {"method": "induce", "words": False, "theta": 0.75, "context": 2}
    grammar, whole = learned("NP", **settings), figures("NP", **settings)
    rules = [clause.rule for step in program_of(grammar).steps for clause in step.clauses]
    for below, (their_count, their_gain) in JMLR_4.items():
        rare = {id(rule) for rule in rules if rule.gain < below}
        without = scores_of(remove(grammar, rare), conll2000("test"), ["NP"]).figures()
        gain = " / ".join(f"{whole[rate] - without[rate]:+.2f}" for rate in RATES)
        yield f"under {below}", their_count, f"{len(rare)} ({len(rare) / len(rules):.0%})", their_gain, gain


def with_and_without_words(rows: dict[tuple[str, int], tuple[object, object]]) -> Iterator[tuple[object, ...]]:
    for (method, context), theirs in rows.items():
        ours = [figures("NP", method=method, context=context, words=words)["f1"] for words in (False, True)]
        yield f"`{method}`", context, theirs[0], ours[0], theirs[1], ours[1]


def main() -> None:
    tags = tag_profiles(conll2000("train"), "NP")
    nuclei = [
        (tag, verdict(f, f > 0.5), verdict(tags[tag].f_nu, tags[tag].category == "nucleus"))
        for tag, f in COLING_1.items()
    ]
    table("COLING table 1: nuclei of NP", ["Tag", "Their `f_nu`", "Ours"], nuclei)
    breakers = [
        (
            tag,
            verdict(a, a > 0.66),
            verdict(own.f_b_left, own.break_before),
            verdict(b, b > 0.66),
            verdict(own.f_b_right, own.break_after),
        )
        for tag, (a, b) in COLING_2.items()
        for own in [tags[tag]]
    ]
    table("COLING table 2: breakers of NP", ["Tag", "Their left `f_b`", "Ours", "Their right `f_b`", "Ours"], breakers)
    rows = (
        (
            label,
            "yes" if words else "no",
            theirs,
            "{precision:.2f} / {recall:.2f}".format(**figures(label, words=words)),
        )
        for (label, words), theirs in COLING_5.items()
    )
    table("COLING table 5: precision / recall", ["Type", "Words", "Theirs", "Ours"], rows)
    headings = ["θ", "Context", "Rules", "Exceptions", "F1, no exceptions", "F1"]
    table("JMLR table 3: `induce` on NP, tags only (theirs / ours)", headings, jmlr_3())
    headings = ["Coverage", "Their rules", "Ours", "Their gain in P / R / F1", "Ours"]
    table("JMLR table 4: what rare rules add", headings, jmlr_4())
    headings = ["Learner", "Context", "Their F1, tags only", "Ours", "Their F1, with words", "Ours"]
    table(
        "JMLR table 5: `induce` and `tbl` on NP",
        headings,
        with_and_without_words({key: JMLR_9[key] for key in (("induce", 2), ("tbl", 2))}),
    )
    table("JMLR table 9: prior knowledge, on NP", headings, with_and_without_words(JMLR_9))
    ours = {"Ours: `allis`": {}, "Ours: `tbl`": {"method": "tbl"}, "Ours: baseline": {"method": "tbl", "initial": True}}
    measured = [
        (name, *(own[rate] for rate in RATES)) for name, settings in ours.items() for own in [figures(None, **settings)]
    ]
    systems = sorted([*((name, *rates) for name, rates in JMLR_10.items()), *measured], key=lambda row: -row[3])
    table("JMLR table 10: the CoNLL-2000 shared task", ["System", "Precision", "Recall", "F1"], systems)


if __name__ == "__main__":
    main()
