import pytest

from lsdp.markup.xml.survey import survey


def stood_in(text):
    return "".join(map(chr, survey([text], [text]).stand_ins))


@pytest.mark.parametrize("text", ["<ቃ/>", "<aቃ/>", '<a ቃ="1"/>', "<a b='' ቃ = '1'/>", '<a\nቃ=\n  "1"/>', "<a>&ቃ;</a>"])
def test_a_name_that_expat_lacks_gets_a_stand_in(text):
    assert stood_in(text) == "ቃ"


@pytest.mark.parametrize("text", ["<a>ቃ</a>", '<a b="ቃ"/>', "<a>the factor 10⁻⁹ = a billionth</a>", "<見出し é='1'/>"])
def test_other_text_does_not_slow_the_reader_with_one(text):
    assert stood_in(text) == ""
