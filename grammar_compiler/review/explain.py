"""Why a sentence was chunked as it was."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from grammar_compiler.corpus.brackets import bracketed_text
from grammar_compiler.grammar import model as m
from grammar_compiler.grammar.interpreter import Interpreter
from grammar_compiler.grammar.printer import Printer


def explain(grammar: m.Grammar, tokens: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """For each token, its default and each rule that acted on it; for each chunk, the line that built it."""
    analysis, printer = Interpreter(grammar).analyse(tokens), Printer(grammar)
    top_level = set(map(id, grammar.statements))

    def cited(statement: m.Statement) -> dict[str, Any]:
        text = printer.statement(statement, nested=id(statement) not in top_level)
        text = (
            f"{text} (the standard shape)"
            if isinstance(statement, m.ChunkType)
            else re.sub(r"(?<=[a-z])  +", " ", text, count=1)
        )
        return {"line": statement.source.line, "name": getattr(statement, "name", None), "rule": text}

    words, tags = [word for word, _ in tokens], [tag for _, tag in tokens]
    chunked = {at for chunk in analysis.chunks for at in range(chunk.start, chunk.end)}
    return {
        "result": bracketed_text(
            words, [c.chunk or "O" for c in analysis.categories] if grammar.is_tagger else tags, analysis.chunks
        ),
        "tokens": [
            {
                "word": word,
                "tag": tag,
                "category": printer.category(category),
                "stranded": bool(category.chunk) and at not in chunked and not grammar.is_tagger,
                "steps": [
                    {"pass": number, "category": printer.category(after), **cited(statement)}
                    for number, statement, after in history
                ],
            }
            for at, ((word, tag), category, history) in enumerate(
                zip(tokens, analysis.categories, analysis.history, strict=True)
            )
        ],
        "chunks": [
            {**chunk._asdict(), "text": " ".join(words[chunk.start : chunk.end]), **cited(analysis.made_by[chunk])}
            for chunk in analysis.chunks
        ],
    }


def format_explanation(found: dict[str, Any]) -> str:
    lines = [found["result"], ""]
    for token in found["tokens"]:
        note = " (but no shape takes it in, so it is in no chunk)" * token["stranded"]
        lines.append(f"{token['word']}{'/' * bool(token['tag'])}{token['tag']}: {token['category']}{note}")
        if not any(step["pass"] == 0 for step in token["steps"]):
            lines.append("  default  no line names it, so it starts outside")
        for step in token["steps"]:
            when = f"pass {step['pass']}" if step["pass"] else "default"
            lines.append(f"  {when:<8} line {step['line']:<5} {step['rule']}")
    lines += [""] * bool(found["chunks"])
    for chunk in found["chunks"]:
        lines += [f"[{chunk['label']} {chunk['text']} ]", f"  built by line {chunk['line']:<5} {chunk['rule']}"]
    return "\n".join(lines)
