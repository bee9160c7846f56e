"""Typesets a record as a dictionary entry.

This runs for every element of every entry on a page, so the steps for one element stay within a few long methods.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from customisation.settings import Numbering, Style
from generator.dtd.declarations import Declared, Presence
from generator.dtd.names import SPACE
from generator.model import Model, humanise
from lsdp.entries.language_spans import LanguageSpan, is_switch, language_of, language_spans
from lsdp.entries.paths import path_values
from lsdp.markup.tree import Element, Node, Reference
from lsdp.query.display.pieces import (
    CLOSE,
    COMMA,
    END_LINK,
    WORD_SPACE,
    Piece,
    format_number,
    separator_before,
    truncate,
    value_piece,
)
from lsdp.store.models import Identifier
from lsdp.store.validation.references import pointers

# Elements of these styles show their label, if they were given one.
_LABELLED_STYLES = (None, Style.REFERENCE, Style.NOTE, Style.FORM, Style.SENSE)
# Inside these, an element with no style of its own is still a field with a name, and not running text.
_GROUPING_STYLES = (None, Style.FORM, Style.SENSE, Style.REFERENCE)
# Senses are counted together, whatever their elements; anything else with those of its own name.
_SENSE_SERIES = ""
# By depth, in turn.
_SENSE_NUMBERINGS = (Numbering.ARABIC, Numbering.SMALL_LETTERS)
_SENTENCE_LENGTH = 60
# A reference in words is linked by headword, unless it has more attributes than this.
_MAX_WORD_LINK_ATTRIBUTES = 2
_MAX_WORD_LINK_LENGTH = 100


@dataclass(frozen=True, slots=True)
class _Context:
    """What an element inherits from those round it."""

    is_running_text: bool = False
    is_in_link: bool = False
    sense_depth: int = 0
    language: str = ""


def typeset(record: Element, model: Model, targets: Mapping[str, Identifier]) -> list[Piece]:
    """Typeset all of a record but its headword. `targets` has the owner of each ID that it points to."""
    return truncate(_Typesetter(record, model, targets).inside(record, _Context()))


def element_style(model: Model, element: Element) -> Style | None:
    """An element's style: that which the value of an attribute chooses, or else its own. None for a plain field."""
    settings = model.customisation.element(element.name)
    for name, attribute_settings in settings.attributes.items():
        if not attribute_settings.styles:
            continue
        declared = model.dtd.elements[element.name].attributes.get(name)
        default = (declared.default or "") if declared else ""
        value = model.dtd.fold(element.attributes.get(name, default).strip())
        for written, style in attribute_settings.styles.items():
            if model.dtd.fold(written) == value:
                return style

    if settings.style is Style.FIELD:
        return None
    if settings.style:
        return settings.style
    return Style.PLAIN if settings.bare else None


def without_links(pieces: Iterable[Piece]) -> list[Piece]:
    """The pieces without their links: for paper, and for entries that are not in a station yet."""
    return [piece for piece in pieces if piece.kind not in ("link", "word", "end link")]


class _Typesetter:
    """Typesets one record."""

    def __init__(self, record: Element, model: Model, targets: Mapping[str, Identifier]) -> None:
        self._model = model
        self._targets = targets
        self._headword = _omitted_headword(record, model)

    def inside(self, element: Element, context: _Context) -> list[Piece]:
        """An element's content and attributes."""
        references = list(pointers(element, self._model.dtd))
        is_headword = self._headword == (id(element), None)
        nodes = _beside_headword(element, self._model) if is_headword else element.children
        has_text = _has_text(nodes)
        link = self._wrapping_link(element, references) if has_text and not context.is_in_link else None
        context = _Context(
            context.is_running_text or has_text or is_headword,
            context.is_in_link or bool(link),
            context.sense_depth,
            context.language,
        )

        content = self._content(element, nodes, context, has_text=has_text)
        if link:
            content = [link, *content, END_LINK]
            if link.kind != "word":
                references = references[1:]
        attributes = self._attributes(element, references, context, is_alone=not content)

        if not content or not attributes:
            return content or attributes
        if has_text:
            return [*content, WORD_SPACE, *attributes]
        return [*attributes, WORD_SPACE, *content]

    def _content(self, element: Element, nodes: Sequence[Node], context: _Context, *, has_text: bool) -> list[Piece]:
        model = self._model
        settings_of = model.customisation.element
        if has_text and not element.elements():
            return [value_piece(element.own_text(), settings_of(element.name).text)]

        pieces: list[Piece] = []
        if spans := language_spans(Element(element.name, children=list(nodes)), model, context.language):
            for span in spans:
                pieces += self._language_span(span, spans[0].language)
            return pieces

        series_of = {
            id(child): _SENSE_SERIES if element_style(model, child) is Style.SENSE else child.name
            for child in element.elements()
        }
        totals = Counter(series_of.values())
        numbers: Counter[str] = Counter()
        previous: Element | None = None
        for child in nodes:
            if not isinstance(child, Element):
                if has_text and isinstance(child, str | Reference):
                    pieces.append(Piece("text", child if isinstance(child, str) else child.text))
                continue
            style = element_style(model, child)
            if style is Style.HIDDEN:
                continue

            settings = settings_of(child.name)
            series = series_of[id(child)]
            numbers[series] += 1
            numbering = settings.numbering
            if not numbering and series == _SENSE_SERIES and totals[series] > 1:
                numbering = _SENSE_NUMBERINGS[context.sense_depth % len(_SENSE_NUMBERINGS)]
            numeral = ""
            if numbering and numbering is not Numbering.NONE:
                numeral = format_number(numbers[series], numbering)

            twin = None
            if previous and not has_text and self._label(previous) == self._label(child):
                twin = previous
            child_pieces = self._element(child, style, context, numeral, twin)
            if not child_pieces:
                continue
            if pieces and not has_text:
                pieces.append(separator_before(child_pieces, settings.separator, style) if twin else WORD_SPACE)
            pieces += child_pieces
            previous = child
        return pieces

    def _language_span(self, span: LanguageSpan, first_language: str) -> list[Piece]:
        """A run of text in one language. Only a language other than the one that the text begins in is named."""
        mark = span.mark or Element("")
        css = str(element_style(self._model, mark) or Style.PLAIN)
        text = Piece("text", span.text)
        if span.language == first_language:
            return [Piece("open", span.language, css, span.language, mark.key), text, CLOSE]
        opening = Piece("open", span.language, f"{css} t-foreign", span.language, mark.key)
        return [opening, Piece("tag", span.language), text, CLOSE]

    def _element(
        self, element: Element, style: Style | None, context: _Context, numeral: str, twin: Element | None
    ) -> list[Piece]:
        """An element with its number, label and punctuation. `twin` is the sibling just before, if labelled alike."""
        settings = self._model.customisation.element(element.name)
        language = language_of(element, self._model)
        is_grouping = style in _GROUPING_STYLES or settings.bare
        is_numbered_sense = style is Style.SENSE and numeral
        inner_context = _Context(
            context.is_running_text or not is_grouping,
            context.is_in_link,
            context.sense_depth + 1 if is_numbered_sense else context.sense_depth,
            language or context.language,
        )
        content = self.inside(element, inner_context)
        if not content:
            holds_headword = self._headword is not None and self._headword[0] == id(element)
            if holds_headword or element.children or self._is_unfilled(element):
                return []
            if context.is_running_text:
                return [WORD_SPACE]

        css: str
        if style:
            css = style
        elif context.is_running_text:
            css = "plain" if element.children else "mark"
        else:
            css = "group" if self._is_group(element) else "field"
        classes = f"{css} t-punctuated" if settings.before or settings.after else css
        pieces = [Piece("open", element.name, classes, language or settings.language or "", element.key)]

        if numeral:
            pieces.append(Piece("number", numeral))
        if language:
            language_before = language_of(twin, self._model) if twin else context.language
            if language != language_before:
                pieces.append(Piece("tag", language))
        is_labelled = css in ("group", "field") or (style in _LABELLED_STYLES and self._has_label(element))
        if is_labelled and (twin is None or css in ("group", Style.SENSE)):
            pieces.append(Piece("label", self._label(element)))

        if settings.before:
            pieces.append(Piece("text", settings.before))
        pieces += content
        if settings.after:
            pieces.append(Piece("text", settings.after))
        pieces.append(CLOSE)
        return pieces

    def _attributes(
        self, element: Element, references: list[tuple[str, str]], context: _Context, *, is_alone: bool
    ) -> list[Piece]:
        """An element's attributes, in the DTD's order. `is_alone` says that it has no content to show."""
        if not element.attributes:
            return []
        model = self._model
        settings = model.customisation.element(element.name)
        declared = model.dtd.elements.get(element.name)
        declared_names = declared.attributes if declared else ()
        names = dict.fromkeys((*declared_names, *element.attributes))
        shown = [name for name in names if name in element.attributes and self._is_shown(element, name)]
        # The only attribute of an empty element needs no label besides the element's.
        is_whole_value = len(shown) == 1 and is_alone and not element.children and element.name not in model.records

        pieces: list[Piece] = []
        for name in shown:
            attribute_settings = settings.attribute(name)
            identifiers = [written for attribute, written in references if attribute == name]
            if identifiers and not context.is_in_link:
                content = self._links(identifiers)
            elif not identifiers and any(attribute == name for attribute, _written in pointers(element, model.dtd)):
                # Its one reference has become the link round the element's text.
                continue
            else:
                content = [value_piece(element.attributes[name], attribute_settings)]

            if pieces:
                pieces.append(WORD_SPACE)
            if attribute_settings.style:
                pieces.append(Piece("open", name, attribute_settings.style))
            elif is_whole_value or (identifiers and element_style(model, element) is Style.REFERENCE):
                pieces.append(Piece("open", name, "plain"))
            else:
                pieces.append(Piece("open", name, "attribute"))
                pieces.append(Piece("label", attribute_settings.label or humanise(name)))
            pieces += content
            pieces.append(CLOSE)
        return pieces

    def _is_shown(self, element: Element, name: str) -> bool:
        """Whether one of an element's attributes is typeset."""
        declared = self._model.dtd.elements.get(element.name)
        attribute = declared.attributes.get(name) if declared else None
        if attribute and (attribute.declared is Declared.ID or attribute.presence is Presence.FIXED):
            return False
        if name.startswith(("xml:", "xmlns", "xsi:")) or not element.attributes[name].strip():
            return False
        settings = self._model.customisation.element(element.name)
        if name == settings.label_from or settings.attribute(name).style in (Style.HIDDEN, Style.LANGUAGE):
            return False
        return self._headword != (id(element), name)

    def _links(self, identifiers: list[str]) -> list[Piece]:
        """A link to each target, by its name."""
        pieces: list[Piece] = []
        for written in identifiers:
            if pieces:
                pieces.append(COMMA)
            target = self._targets.get(written)
            if target is None:
                pieces.append(Piece("dangling", written))
                continue
            name = target.title or (target.record.name if target.record else written)
            pieces += (Piece("link", written, target=target), Piece("text", name), END_LINK)
        return pieces

    def _wrapping_link(self, element: Element, references: list[tuple[str, str]]) -> Piece | None:
        """The link that the element's own text stands for."""
        if references:
            _attribute, written = references[0]
            target = self._targets.get(written)
            return Piece("link", written, target=target) if target else None
        if element_style(self._model, element) is not Style.REFERENCE:
            return None
        if element.elements() or len(element.attributes) > _MAX_WORD_LINK_ATTRIBUTES:
            return None
        headword = " ".join(element.text().split())
        return Piece("word", headword[:_MAX_WORD_LINK_LENGTH])

    def _own_label(self, element: Element) -> str:
        """The label that an element carries in one of its attributes, unless that value only chooses its style."""
        settings = self._model.customisation.element(element.name)
        attribute = settings.label_from or ""
        value = element.attributes.get(attribute, "")
        return "" if value in settings.attribute(attribute).styles else value

    def _has_label(self, element: Element) -> bool:
        return bool(self._own_label(element) or self._model.customisation.element(element.name).label)

    def _label(self, element: Element) -> str:
        chosen_label = self._model.customisation.element(element.name).label
        return humanise(self._own_label(element)) or chosen_label or humanise(element.name)

    def _is_group(self, element: Element) -> bool:
        """Whether it holds several things and no text, so that it needs a line of its own."""
        has_parts = not all(self._model.customisation.element(child.name).bare for child in element.elements())
        is_compound = has_parts or sum(self._is_shown(element, name) for name in element.attributes) > 1
        return is_compound and not any(isinstance(node, str) and node.strip() for node in element.children)

    def _is_unfilled(self, element: Element) -> bool:
        """Whether an empty element could have had content, and so says nothing. A declared EMPTY one is a flag."""
        declared = self._model.dtd.elements.get(element.name)
        if declared is None or not (declared.model or declared.holds_text):
            return False
        return not self._own_label(element)


def _omitted_headword(record: Element, model: Model) -> tuple[int, str | None] | None:
    """The field that the entry leaves out, since it stands above it: the `id` of an element, and an attribute.

    A headword that is a whole sentence, or has markup in it, is shown in its place too.
    """
    found = next(path_values(model.customisation.element(record.name).headword, record, model.dtd), None)
    if found is None:
        return None
    holder, route, headword = found
    if len(headword) >= _SENTENCE_LENGTH:
        return None
    has_markup = route.attribute is None and any(child.text() for child in holder.elements())
    if has_markup and len(language_spans(holder, model, "")) != 1:
        return None
    return id(holder), route.attribute


def _beside_headword(holder: Element, model: Model) -> list[Element]:
    """The children of a headword's element that are not part of the headword."""
    return [child for child in holder.elements() if not (child.text() or is_switch(child.name, model))]


def _has_text(nodes: Sequence[Node]) -> bool:
    for node in nodes:
        if isinstance(node, str):
            if node.strip(SPACE):
                return True
        elif isinstance(node, Reference) and node.text.strip(SPACE):
            return True
    return False
