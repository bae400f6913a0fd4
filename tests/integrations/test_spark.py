import pytest

from grammar_compiler import Error


def test_a_column_of_chunks_is_added_and_null_and_empty_rows_survive(spark, english):
    from grammar_compiler.integrations.spark import with_chunks

    rows = [(["the", "kite"], ["DT", "NN"]), (None, None), ([], []), (["a"], None), ([None], ["NN"])] * 5
    frame = spark.createDataFrame(
        [(n, *row) for n, row in enumerate(rows)], "id int, words array<string>, tags array<string>"
    )
    found = with_chunks(frame.repartition(3), english).orderBy("id").collect()
    assert [row.chunks for row in found] == [[("NP", 0, 2)], None, [], None, [("NP", 0, 1)]] * 5
    assert (found[0].words, found[0].chunks[0].label) == (["the", "kite"], "NP")
    with pytest.raises(Error, match="'id' must be a column of string arrays"):
        with_chunks(frame, english, words="id")
