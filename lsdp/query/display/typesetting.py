"""Sets a record as a dictionary entry. The result is a flat list, so that a template needs no recursion."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase

from customisation.settings import Numbering, Style, ValueSettings, ValueType
from generator.dtd.declarations import Declared, Presence
from generator.dtd.names import SPACE
from generator.model import Model, humanise
from lsdp.entries.language_spans import LanguageSpan, is_switch, language_of, stretches
from lsdp.entries.paths import values
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.models import Identifier
from lsdp.store.validation.references import pointers

_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_MOST_PIECES = 30_000
_LABELLED = (None, Style.REFERENCE, Style.NOTE, Style.FORM, Style.SENSE)
# Inside these, an element with no style of its own is still a field with a name, and not running text.
_GROUPING = (None, Style.FORM, Style.SENSE, Style.REFERENCE)


@dataclass(frozen=True, slots=True)
class Piece:
    """`kind` is open, close, text, match, label, tag, number, link, word (a link by headword), end link, dangling,
    more, image or audio.
    """

    kind: str
    text: str = ""
    style: str = ""
    language: str = ""
    key: int = 0
    target: Identifier | None = None


@dataclass(frozen=True, slots=True)
class _Setting:
    """What an element inherits from those round it."""

    is_running: bool = False
    is_linked: bool = False
    senses: int = 0
    language: str = ""


_CLOSE, _END_LINK, _SPACE = Piece("close"), Piece("end link"), Piece("text", " ")


def typeset(record: Element, model: Model, targets: Mapping[str, Identifier]) -> list[Piece]:
    """All of a record but its headword. `targets` has what each ID that it points to belongs to."""
    pieces = _Typesetter(record, model, targets).inside(record, _Setting())
    return pieces if len(pieces) <= _MOST_PIECES else _cut_short(pieces)


def style_in(model: Model, element: Element) -> Style | None:
    settings = model.customisation.element(element.name)
    for name, chosen in (each for each in settings.attributes.items() if each[1].styles):
        declared = model.dtd.elements[element.name].attributes.get(name)
        value = model.dtd.fold(element.attributes.get(name, (declared and declared.default) or "").strip())
        if style := next((it for written, it in chosen.styles.items() if model.dtd.fold(written) == value), None):
            return style
    return None if settings.style is Style.FIELD else settings.style or (Style.PLAIN if settings.bare else None)


def unlinked(pieces: Iterable[Piece]) -> list[Piece]:
    """For paper, and for entries that are not in a station yet."""
    return [piece for piece in pieces if piece.kind not in ("link", "word", "end link")]


class _Typesetter:
    def __init__(self, record: Element, model: Model, targets: Mapping[str, Identifier]) -> None:
        self._model, self._targets = model, targets
        found = next(values(model.customisation.element(record.name).headword, record, model.dtd), None)
        # A headword that is a whole sentence, or has markup in it, is shown in its place too.
        inner = [each for each in found[0].elements() if each.text()] if found and found[1].attribute is None else []
        is_one_run = found and len(stretches(found[0], model, "")) == 1
        is_marked_up = inner and not is_one_run
        is_lifted = found and len(found[2]) < 60 and not is_marked_up
        self._headword = (id(found[0]), found[1].attribute) if found and is_lifted else None

    def inside(self, element: Element, setting: _Setting) -> list[Piece]:
        pointing = list(pointers(element, self._model.dtd))
        is_headword = self._headword == (id(element), None)
        content = _beside_headword(element, self._model) if is_headword else element.children
        texts = (each if isinstance(each, str) else each.text for each in content if isinstance(each, str | Reference))
        has_text = any(text.strip(SPACE) for text in texts)
        link = self._wrapping_link(element, pointing) if has_text and not setting.is_linked else None
        setting = replace(
            setting, is_running=setting.is_running or has_text or is_headword, is_linked=setting.is_linked or bool(link)
        )
        pieces = self._content(element, content, setting, has_text=has_text)
        if link:
            pieces, pointing = [link, *pieces, _END_LINK], pointing if link.kind == "word" else pointing[1:]
        fields = self._attributes(element, pointing, setting, is_alone=not pieces)
        first, second = (pieces, fields) if has_text else (fields, pieces)
        return [*first, _SPACE, *second] if first and second else first or second

    def _content(self, element: Element, nodes: Sequence[Node], setting: _Setting, *, has_text: bool) -> list[Piece]:
        settings = self._model.customisation.element
        if has_text and not element.elements():
            return [_value(element.own_text(), settings(element.name).text)]
        if marked := stretches(Element(element.name, children=list(nodes)), self._model, setting.language):
            return [piece for each in marked for piece in self._stretch(each, marked[0].language)]
        # Senses are counted together, whatever their elements; anything else with its own kind.
        series = {id(it): "" if self._style(it) is Style.SENSE else it.name for it in element.elements()}
        totals, numbers = Counter(series.values()), Counter[str]()
        pieces: list[Piece] = []
        previous: Element | None = None
        for child in nodes:
            if isinstance(child, str | Reference) and has_text:
                pieces.append(Piece("text", child if isinstance(child, str) else child.text))
            elif isinstance(child, Element) and (style := self._style(child)) is not Style.HIDDEN:
                numbers[own_series := series[id(child)]] += 1
                usual = (Numbering.ARABIC, Numbering.SMALL_LETTERS)[setting.senses % 2] if not own_series else None
                numbering = settings(child.name).numbering or (usual if totals[own_series] > 1 else None)
                numeral = (
                    _numeral(numbers[own_series], numbering) if numbering and numbering is not Numbering.NONE else ""
                )
                twin = previous if previous and not has_text and self._label(previous) == self._label(child) else None
                own = self._element(child, style, setting, numeral, twin)
                if own and pieces and not has_text:
                    pieces.append(_separator(settings(child.name).separator, style, own) if twin else _SPACE)
                pieces += own
                previous = child if own else previous
        return pieces

    def _stretch(self, stretch: LanguageSpan, usual: str) -> list[Piece]:
        """Only a language other than the one that the text begins in is named."""
        mark, is_foreign = stretch.mark or Element(""), stretch.language != usual
        css = f"{self._style(mark) or Style.PLAIN}{' t-foreign' * is_foreign}"
        tag = [Piece("tag", stretch.language)] * is_foreign
        return [
            Piece("open", stretch.language, css, stretch.language, mark.key),
            *tag,
            Piece("text", stretch.text),
            _CLOSE,
        ]

    def _element(
        self, element: Element, style: Style | None, setting: _Setting, numeral: str, twin: Element | None
    ) -> list[Piece]:
        """`twin` is the sibling just before, if it bears the same label."""
        language = self._language(element)
        inner = _Setting(
            setting.is_running or not (style in _GROUPING or self._model.customisation.element(element.name).bare),
            setting.is_linked,
            setting.senses + (style is Style.SENSE and bool(numeral)),
            language or setting.language,
        )
        pieces = self.inside(element, inner)
        is_lifted = self._headword is not None and self._headword[0] == id(element)
        if not pieces and (is_lifted or element.children or self._may_hold_something(element)):
            return []
        if not pieces and setting.is_running:
            return [_SPACE]
        css = style or ("mark" if setting.is_running else "group" if self._is_group(element) else "field")
        if css == "mark" and element.children:
            css = "plain"
        settings = self._model.customisation.element(element.name)
        before, after = ([Piece("text", mark)] if mark else [] for mark in (settings.before, settings.after))
        classes = f"{css} t-punctuated" if before or after else css
        head = [Piece("open", element.name, classes, language or settings.language or "", element.key)]
        if numeral:
            head.append(Piece("number", numeral))
        if language and language != (self._language(twin) if twin else setting.language):
            head.append(Piece("tag", language))
        is_named = css in ("group", "field") or (style in _LABELLED and self._has_label(element))
        if is_named and (twin is None or css in ("group", Style.SENSE)):
            head.append(Piece("label", self._label(element)))
        return [*head, *before, *pieces, *after, _CLOSE]

    def _attributes(
        self, element: Element, pointing: list[tuple[str, str]], setting: _Setting, *, is_alone: bool
    ) -> list[Piece]:
        settings = self._model.customisation.element(element.name)
        declared = self._model.dtd.elements.get(element.name)
        order = dict.fromkeys((*(declared.attributes if declared else ()), *element.attributes))
        shown = [name for name in order if name in element.attributes and self._is_shown(element, name)]
        pieces: list[Piece] = []
        for name in shown:
            chosen, written = settings.attribute(name), [each for owner, each in pointing if owner == name]
            if written and not setting.is_linked:
                content = [piece for each in written for piece in (Piece("text", ", "), *self._link(each))][1:]
            elif any(owner == name for owner, _ in pointers(element, self._model.dtd)) and not written:
                continue
            else:
                content = [_value(element.attributes[name], chosen)]
            is_evident = len(shown) == 1 and is_alone and self._is_bare(element)
            is_named = not (chosen.style or is_evident or (written and self._style(element) is Style.REFERENCE))
            label = [Piece("label", chosen.label or humanise(name))] if is_named else []
            css = chosen.style or ("attribute" if is_named else "plain")
            pieces += (_SPACE, Piece("open", name, css), *label, *content, _CLOSE)
        return pieces[1:]

    def _is_shown(self, element: Element, name: str) -> bool:
        settings, declared = self._model.customisation.element(element.name), self._model.dtd.elements.get(element.name)
        attribute, value = declared.attributes.get(name) if declared else None, element.attributes[name]
        if attribute and (attribute.declared is Declared.ID or attribute.presence is Presence.FIXED):
            return False
        return not (
            name.startswith(("xml:", "xmlns", "xsi:"))
            or not value.strip()
            or name == settings.label_from
            or settings.attribute(name).style in (Style.HIDDEN, Style.LANGUAGE)
            or self._headword == (id(element), name)
        )

    def _link(self, written: str) -> list[Piece]:
        target = self._targets.get(written)
        if target is None:
            return [Piece("dangling", written)]
        name = target.title or (target.record.name if target.record else written)
        return [Piece("link", written, target=target), Piece("text", name), _END_LINK]

    def _wrapping_link(self, element: Element, pointing: list[tuple[str, str]]) -> Piece | None:
        """The link that the element's own text stands for."""
        if pointing:
            target = self._targets.get(pointing[0][1])
            return Piece("link", pointing[0][1], target=target) if target else None
        is_word = self._style(element) is Style.REFERENCE and not element.elements() and len(element.attributes) < 3
        return Piece("word", " ".join(element.text().split())[:100]) if is_word else None

    def _style(self, element: Element) -> Style | None:
        return style_in(self._model, element)

    def _language(self, element: Element) -> str:
        return language_of(element, self._model)

    def _own_label(self, element: Element) -> str:
        """The label that an element carries in one of its attributes, unless that value only chooses its style."""
        settings = self._model.customisation.element(element.name)
        value = element.attributes.get(settings.label_from or "", "")
        return "" if value in settings.attribute(settings.label_from or "").styles else value

    def _has_label(self, element: Element) -> bool:
        return bool(self._own_label(element) or self._model.customisation.element(element.name).label)

    def _label(self, element: Element) -> str:
        label = self._model.customisation.element(element.name).label
        return humanise(self._own_label(element)) or label or humanise(element.name)

    def _is_group(self, element: Element) -> bool:
        """Whether it holds several things and no text, so that it needs a line of its own."""
        has_parts = not all(self._model.customisation.element(each.name).bare for each in element.elements())
        is_compound = has_parts or sum(self._is_shown(element, name) for name in element.attributes) > 1
        return is_compound and not any(isinstance(it, str) and it.strip() for it in element.children)

    def _is_bare(self, element: Element) -> bool:
        return not element.children and element.name not in self._model.records

    def _may_hold_something(self, element: Element) -> bool:
        """An element that could have content and has none says nothing; a declared EMPTY one is itself the news."""
        declared = self._model.dtd.elements.get(element.name)
        return bool(declared and (declared.model or declared.holds_text)) and not self._own_label(element)


def _beside_headword(holder: Element, model: Model) -> list[Element]:
    return [each for each in holder.elements() if not (each.text() or is_switch(each.name, model))]


def _separator(chosen: str | None, style: Style | None, pieces: list[Piece]) -> Piece:
    if chosen is not None:
        return Piece("text", chosen)
    if pieces[0].style.split()[0] in ("group", "mark", Style.SENSE, Style.EXAMPLE, Style.ETYMOLOGY, Style.NOTE):
        return _SPACE
    return Piece("text", "; " if style in (Style.DEFINITION, Style.TRANSLATION) else ", ")


def _numeral(number: int, numbering: Numbering) -> str:
    numeral = str(number)
    if numbering in (Numbering.SMALL_LETTERS, Numbering.CAPITALS) and number <= len(ascii_lowercase):
        numeral = ascii_lowercase[number - 1]
    elif numbering in (Numbering.SMALL_ROMAN, Numbering.ROMAN) and number < 40:
        numeral = "x" * (number // 10) + _ROMAN_UNITS[number % 10]
    return numeral.upper() if numbering.isupper() else numeral


def _value(text: str, settings: ValueSettings) -> Piece:
    if settings.type in (ValueType.IMAGE, ValueType.AUDIO):
        return Piece(settings.type, text.strip())
    return Piece("text", (settings.vocabulary or {}).get(text.strip()) or text)


def _cut_short(pieces: list[Piece]) -> list[Piece]:
    kept, endings = pieces[:_MOST_PIECES], []
    for piece in kept:
        if piece.kind in ("open", "link", "word"):
            endings.append(_CLOSE if piece.kind == "open" else _END_LINK)
        elif piece in (_CLOSE, _END_LINK):
            endings.pop()
    return [*kept, *reversed(endings), Piece("more")]
