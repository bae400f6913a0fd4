import pickle

import nltk
import pytest

import grammar_compiler
from grammar_compiler.corpus.labels import encode
from grammar_compiler.integrations.nltk import GrammarChunkParser
from grammar_compiler.review.scoring import evaluate


def test_it_is_a_chunk_parser_whose_accuracy_is_our_score(english, sample):
    parser = pickle.loads(pickle.dumps(GrammarChunkParser(english)))
    gold = [
        nltk.chunk.conlltags2tree(zip(s.words, s.tags, encode(s.chunks, len(s.words)), strict=True)) for s in sample
    ]
    assert isinstance(parser, nltk.chunk.ChunkParserI)
    assert 100 * parser.accuracy(gold).f_measure() == pytest.approx(evaluate(grammar_compiler.load(english), sample).f1)


def test_it_takes_what_regexp_parser_takes(english):
    parser, name = GrammarChunkParser(english), nltk.Tree("NNP", [("New", "X"), ("York", "X")])
    assert parser.parse([]) == nltk.Tree("S", [])
    assert parser.parse(nltk.Tree("TOP", [name, (".", ".")])) == nltk.Tree("TOP", [nltk.Tree("NP", [name]), (".", ".")])
