"""From a grammar to a cascade of transducers in foma's format."""

from grammar_compiler.compiler.cascade import Compiled, compile_grammar

__all__ = ["Compiled", "compile_grammar"]
