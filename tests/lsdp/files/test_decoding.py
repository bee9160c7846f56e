import pytest

from customisation.errors import Refusal
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_bytes


def word_list(words):
    return "headword;definition\n" + "".join(f"{word};a thing\n" for word in words.split())


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "año corazón niño árbol"),
        ("cp1252", "città perché più così"),
        ("cp1252", "Straße Mädchen schön"),
        ("cp1252", "ng’ombe “quoted” 1–2"),
        ("cp1250", "čaj řeka děti"),
        ("cp1250", "woda źródło książka mąż"),
        ("cp1251", "вода река дети дом"),
        ("cp1253", "νερό ποτάμι παιδιά σπίτι"),
        ("cp1254", "ağaç kuş ışık göz"),
        ("cp1255", "מים נהר ילדים בית"),
        ("cp1256", "ماء نهر أطفال كتاب المدرسة"),
        ("cp1257", "vanduo upė ąžuolas žmogus širdis"),
        ("cp874", "น้ำ แม่น้ำ เด็ก บ้าน"),
        ("mac-roman", "été rivière garçon fenêtre"),
        ("koi8-r", "вода река дети дом"),
        ("shift_jis", "みず 川 子供 辞書 たべる"),
        ("gbk", "水 河流 孩子 词典 学校"),
        ("big5", "水 河流 孩子 詞典 學校"),
        ("euc_kr", "물 강 아이 사전 학교"),
    ],
)
def test_the_code_page_of_a_word_list_is_guessed(encoding, words):
    text = decode(from_bytes("w.csv", word_list(words).encode(encoding)))
    assert text.read(1000) == word_list(words)


def test_a_guess_shows_its_words_and_what_others_would_give():
    notice = decode(from_bytes("w.csv", word_list("čaj řeka děti").encode("cp1250"))).notice
    assert "w.csv:2:1" in notice
    assert "(cp1250), which gives “čaj, řeka, děti”" in notice
    assert "cp1252 “èaj, øeka, dìti”" in notice
    assert "--encoding" in notice


def test_the_words_shown_include_one_that_would_reveal_a_wrong_guess():
    notice = decode(from_bytes("w.csv", word_list("café árbol avión país último niño").encode("cp1252"))).notice
    assert "niño" in notice


@pytest.mark.parametrize("separator", ["\n", " "])
def test_letters_far_into_a_file_decide_the_guess(separator):
    content = f"plain{separator}" * 200_000 + f"вода{separator}река{separator}дети"
    assert decode(from_bytes("w.csv", content.encode("cp1251"))).encoding == "cp1251"


def test_a_guess_that_cannot_read_the_end_of_the_file_gives_way():
    content = "νερό ποτάμι\n".encode("cp1253") * 20_000 + b"\xd2"  # Windows-1253 has no such letter.
    text = decode(from_bytes("w.csv", content))
    assert text.encoding != "cp1253"
    assert text.length == len(content)


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("año\n".encode() + b"a\xffb\n", "2:2"),
        (b"caf\xe9\n" + "año\n".encode(), "1:4"),
        ("año\n".encode() + "niño\nárbol\ncorazón\n".encode("cp1252"), "2:3"),
        ("вода\nрека".encode()[:-1], "2:4"),
        ("tea\ncafé".encode()[:-1], "2:4"),
        ("tea\n水".encode()[:-1], "2:1"),
        ("水\n".encode() * 100_000 + b"\x96", "100001:1"),
    ],
    ids=["stray", "stray first", "pasted", "cut", "only accent cut", "only character cut", "late"],
)
def test_damaged_utf_8_is_refused_at_its_place(content, place):
    with pytest.raises(Refusal, match=f"w.txt:{place}: The file is UTF-8, but"):
        decode(from_bytes("w.txt", content))


def test_a_code_page_may_end_with_an_accented_letter():
    assert decode(from_bytes("w.txt", "tea\ncafé".encode("cp1252"))).read(100) == "tea\ncafé"
