"""Each of the demo's cases, tried. The expected translations are those of any English–Spanish dictionary."""

from lsdp.mile import Feature, Filler, Use, open_bilingual, try_use
from tests.support.mile import create_demo
from tests.support.queries import page, words


def filled(*texts, **more):
    return Use(
        positions={at: it if isinstance(it, Filler) else Filler(it) for at, it in enumerate(texts) if it}, **more
    )


def of_type(value):
    return [Feature("type", value)]


# The word and its use; the translations that pass, the best first; and the frame of the best.
CASES = [
    ("dog", Use(), ["perro"], {}),
    ("fish", Use(features=of_type("food")), ["pescado"], {}),
    ("fish", Use(features=of_type("animal")), ["pez"], {}),
    ("fish", Use(), [], {}),
    ("like", filled("John", "wine"), ["gustar"], {"subject": "NP wine", "indirect object": "PP[a] John"}),
    ("know", filled("I", "the answer"), ["saber"], {"subject": "NP I", "object": "NP|Clause the answer"}),
    ("know", filled("I", "your friend"), ["conocer"], {"subject": "NP I", "object": "NP your friend"}),
    ("know", filled("I", Filler("that she left", "Clause", of_type("fact"))), ["saber"], None),
    ("know", filled("I", Filler("who the woman is", "Clause")), [], {}),
    ("enter", filled("they", "the house"), ["entrar en"], {"subject": "NP they", "oblique": "PP[en] the house"}),
    (
        "stab",
        filled("Brutus", "Caesar"),
        ["dar puñaladas"],
        {"subject": "NP Brutus", "indirect object": "PP[a] Caesar", "object": "NP puñalada"},
    ),
    ("put", filled("he", "his coat", "on"), ["ponerse"], {"subject": "NP he", "object": "NP his coat"}),
    ("put", filled("he", "his coat", "down"), [], {}),
    ("put", filled("he", "his coat"), [], {}),
    ("have", filled("we", "lunch"), ["almorzar", "tener"], {"subject": "NP we"}),
    ("have", filled("we", "a dog"), ["tener"], None),
    ("have", filled("we", description="USYN-have-2"), [], {}),
    ("leave", filled("she", "the key"), ["dejar"], {"subject": "NP she", "object": "NP the key"}),
    ("leave", filled("she"), ["salir de"], {"subject": "NP she", "oblique": "PP[de]"}),
    ("leave", filled("she", "the city"), ["dejar", "salir de"], None),
    (
        "go",
        filled("we", features=[Feature("motion", "departure")]),
        ["irse", "ir"],
        {"subject": "NP we", "oblique": "PP"},
    ),
    ("go", filled("we"), ["ir"], None),
]


def test_each_use_passes_just_its_translations_and_gets_their_frame(any_site):
    create_demo(any_site)
    with open_bilingual("s") as station:

        def tried(word, use):
            return try_use(station.correspondences(station.source.word(word)), use)

        for word, use, passing, frame in CASES:
            passed = [each for each in tried(word, use) if each.passes]
            assert [each.mile.target.title for each in passed] == passing, (word, use)
            slots = passed[0].transfer.slots if passed else ()
            found = {it.position.function: f"{'|'.join(map(str, it.syntagmas))} {it.filler}".strip() for it in slots}
            assert frame in (None, found), (word, use)
        crossed = tried("like", filled("John", "wine"))[0].transfer.arguments
        assert [(argument.role, filler) for argument, filler, _ in crossed] == [
            ("stimulus", "wine"),
            ("experiencer", "John"),
        ]
        assert tried("put", filled("he", "it", "on"))[0].transfer.features == (Feature("pronominal", "yes"),)
        assert tried("fish", Use(features=of_type("food")))[1].failures == (
            "The sense of “fish” needs type: animal, and has food.",
        )
        assert tried("leave", filled("she"))[1].failures == ("Position 1 (object) of “leave” must be filled.",)


def test_the_page_offers_the_tested_features_and_says_why_the_others_fail(site, admin_client):
    create_demo(site)
    assert page(admin_client, "mile/try/?word=fish").xpath("//input[@name='features']/@value") == [
        "type=animal",
        "type=food",
    ]
    verdicts = page(
        admin_client, "mile/try/?word=know&p1=that+it+rains&p1.syntagma=SY-Clause&p1.features=type=fact"
    ).find_class("verdict")
    assert words(verdicts[0]).startswith("saber passes")
    assert "Clause in position 1 (object) of “know” is prohibited." in words(verdicts[1])
