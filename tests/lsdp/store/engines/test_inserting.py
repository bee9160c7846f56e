import pytest

from lsdp.store.sql import Sql

AWKWARD = ["it's", "\\", "\\'", "'); DROP TABLE t; --", "100%s", "a\0b\x1a", "\r\n", "", "NULL", "𠮷", '"', "),("]


@pytest.mark.parametrize(
    "texts",
    [AWKWARD, [*AWKWARD, None], [*AWKWARD, "one\uffffcell"], ["x" * 150_000, "y" * 300_000, "z"], []],
    ids=["texts", "a null", "a noncharacter", "long", "none"],
)
def test_rows_that_are_inserted_together_come_back_as_they_were(any_site, texts):
    any_site.create("<!ELEMENT a EMPTY>")
    rows = [(at - 3, text, at % 2 == 0 if at else None) for at, text in enumerate(texts)]
    with any_site.store() as store:
        store.run(Sql("CREATE TABLE t (n bigint, words longtext, even bool)"))
        store.engine.insert(store.connection, "t", ["n", "words", "even"], rows)
        assert list(store.select("SELECT n, words, even FROM t ORDER BY n")) == rows
