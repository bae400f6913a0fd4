"""Reading and writing corpora."""

from grammar_compiler.corpus.reading import read
from grammar_compiler.corpus.sentence import ReadOptions, Sentence
from grammar_compiler.corpus.writing import format_sentence

__all__ = ["ReadOptions", "Sentence", "format_sentence", "read"]
