"""The rule language: its model, parser, printer and reference interpreter."""

from grammar_compiler.grammar.interpreter import Interpreter
from grammar_compiler.grammar.model import Grammar
from grammar_compiler.grammar.parser import parse_grammar, read_grammar
from grammar_compiler.grammar.printer import format_grammar, write_grammar

__all__ = ["Grammar", "Interpreter", "format_grammar", "parse_grammar", "read_grammar", "write_grammar"]
