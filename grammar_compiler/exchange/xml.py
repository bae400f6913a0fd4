"""The rules in the XML form of the JMLR paper.

`RULE` has a number, the category `S`, its mother `EXCEP`, and `ACC` and `FREQ` if its evidence is
known. An `N` is a token, with tag `C`, word `W`, and distance `LEFT` or `RIGHT`. What the paper's
form cannot say is kept in the rule language, in the attribute `MATCH`.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from xml.etree import ElementTree

from grammar_compiler.grammar import model as m
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.printer import Printer
from grammar_compiler.grammar.program import program_of


def xml_text(grammar: m.Grammar) -> str:
    printer, program = Printer(grammar), program_of(grammar)
    root, count, numbers = ElementTree.Element("GRAMMAR"), itertools.count(1), dict[int, str]()

    def token(test: p.Pattern) -> dict[str, str]:
        attributes, rest = {}, []
        for part in test.items if isinstance(test, p.Both) else [test]:
            key = isinstance(part, p.Text) and part.text.isprintable() and {"word": "W", "tag": "C"}[part.field]
            if key and key not in attributes:
                attributes[key] = part.text  # type: ignore[attr-defined]
            elif part != p.ANY:
                rest.append(part)
        return attributes | ({"MATCH": printer.pattern(p.both(rest))} if rest else {})

    def context(rule: ElementTree.Element, side: str, patterns: Sequence[p.Pattern]) -> None:
        for pattern in patterns:
            items = pattern.items if isinstance(pattern, p.Series) else (pattern,)
            if not all(map(p.is_test, items)):
                ElementTree.SubElement(rule, "CONTEXT", SIDE=side, MATCH=printer.pattern(pattern))
                continue
            for at, item in enumerate(items):
                ElementTree.SubElement(
                    rule, "N", token(item) | {side: str(len(items) - at if side == "LEFT" else at + 1)}
                )

    def add(statement: m.Statement, action: m.Action, number: int) -> ElementTree.Element:
        numbers[id(statement)] = str(next(count))
        rule = ElementTree.SubElement(
            root, "RULE", NUM=numbers[id(statement)], S=printer.action(action), PASS=str(number)
        )
        if (evidence := re.match(r"right (\d{1,12}) of (\d{1,12})", statement.source.comment)) and int(evidence[2]):
            rule.attrib |= {"ACC": f"{int(evidence[1]) / int(evidence[2]):.2f}", "FREQ": evidence[2]}
        return rule

    for definition in grammar.all(m.SetDefinition):
        ElementTree.SubElement(root, "SET", NAME=definition.name, MATCH=printer.pattern(definition.test))
    # A tag that is both listed and the head of its exceptions is one default.
    for test, action, statement in {default[:2]: default for default in program.defaults}.values():
        ElementTree.SubElement(add(statement, action, 0), "N", token(test))
    for number, clause in ((step.number, clause) for step in program.steps for clause in step.clauses):
        rule = add(clause.rule, clause.action, number)
        if clause.mother and id(clause.mother.rule) in numbers:
            rule.set("EXCEP", numbers[id(clause.mother.rule)])
        context(rule, "LEFT", clause.lefts)
        ElementTree.SubElement(rule, "N", token(clause.focus))
        context(rule, "RIGHT", clause.rights)
    for mark in grammar.all(m.Pass):
        if mark.in_order:
            ElementTree.SubElement(root, "PASS", NUM=str(mark.number), ORDERED="yes")
    for form in program.forms:
        ElementTree.SubElement(root, "SHAPE", S=form.label, MATCH=printer.pattern(form.pattern))
    for level in program.levels:
        element = ElementTree.SubElement(root, "LEVEL", NAME=level.name, GREEDY="yes" if level.greedy else "no")
        for operation in level.body:
            ElementTree.SubElement(element, "OPERATION", S=operation.label, MATCH=printer.statement(operation))
    ElementTree.indent(root)
    return f"<?xml version='1.0' encoding='utf-8'?>\n{ElementTree.tostring(root, encoding='unicode')}\n"
