"""Guesses how each element is typeset in an entry, from its name and its shape."""

from customisation.settings import Customisation, Style
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from lsdp.entries.guessing.evidence import pair_attribute
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.vocabulary import ANNOTATING, INLINE_STYLES, LABELLING, LANGUAGE, last_word, style_of
from lsdp.markup.observing import STAMP

_PROSE_STYLES = (Style.DEFINITION, Style.NOTE)
# The styles that the value of a label may choose: in a pair such as LMF's feat, and in any other element.
_PAIR_VALUE_STYLES = frozenset(Style) - {Style.SENSE, Style.REFERENCE}
_OTHER_VALUE_STYLES = frozenset({Style.EXAMPLE, Style.TRANSLATION})
_MAX_LABEL_LENGTH = 39
_SMALL_SAMPLE = 50
_MIN_TEXTS_TO_JUDGE = 4
_FEW_ATTRIBUTES = 6


def guess_styles(dtd: Dtd, chosen: Customisation, sample: Sample) -> Customisation:
    """Guess the style, the labelling attribute and the privacy of all that the records may hold."""
    implied = _implied_styles(chosen)
    implied |= dict.fromkeys(_text_wrappers(implied, sample), Style.PLAIN)
    names = dict.fromkeys(name for record in chosen.records for name in dtd.descendants(record))

    guessed = Customisation()
    for name in names:
        declared = dtd.elements[name]
        if name in implied:
            style = implied[name]
        elif _holds_numbers(name, sample):
            style = None
        else:
            style = guess_style(declared, dtd)

        label = pair_attribute(declared) or _labelling_attribute(declared, sample)
        if style or label:
            guessed = guessed.with_element(name, style=style, label_from=label.name if label else None)
        if label and (styles := _styles_by_value(declared, label, sample)):
            guessed = guessed.with_attribute(name, label.name, styles=styles)

        for attribute in _attributes_in_use(declared, sample):
            if _is_bookkeeping(declared, attribute, sample):
                guessed = guessed.with_attribute(name, attribute.name, style=Style.HIDDEN)
            elif attribute is not label and (attribute_style := _attribute_style(attribute, style)):
                guessed = guessed.with_attribute(name, attribute.name, style=attribute_style)
        if name not in implied and _is_for_programs(declared, style, sample):
            guessed = guessed.with_element(name, private=True)
    return guessed


def guess_style(declared: ElementType, dtd: Dtd) -> Style | None:
    """The style that an element's name and declaration suggest."""
    name = declared.name
    parents = [dtd.elements[parent] for parent in dtd.parents[name]]
    if declared.holds_text and any(parent.holds_text for parent in parents):
        for inline_style, words in INLINE_STYLES.items():
            if name.lower() in words:
                return inline_style
    if not declared.children and any("IPA" in attribute.choices for attribute in declared.attributes.values()):
        return Style.PRONUNCIATION

    style = style_of(name)
    if style is Style.SENSE and not declared.children and declared.content is Content.MODEL:
        return Style.DEFINITION
    if style is Style.SENSE and not any(parent.may_repeat(name) for parent in parents):
        return None
    if style is Style.DEFINITION and name in declared.children and declared.holds_only_elements:
        return Style.SENSE
    return style


def _implied_styles(chosen: Customisation) -> dict[str, Style | None]:
    """The styles that follow from lying on the way to a headword or a gloss. A record itself has none."""
    styles: dict[str, Style | None] = {}
    for record in chosen.records:
        settings = chosen.element(record)
        headword_routes = settings.headword.routes if settings.headword else ()
        for route in headword_routes:
            styles.update((step.element, Style.FORM) for step in route.steps if not step.where)

        gloss_routes = settings.gloss.routes if settings.gloss else ()
        for route in gloss_routes:
            if route.attribute is not None or len(route.steps) < 2:
                continue
            holder, last = route.steps[-2:]
            # What holds both the headword and the gloss is a pair, and no form.
            if styles.get(holder.element) is Style.FORM:
                styles[holder.element] = None if holder.where else Style.PLAIN
                styles[last.element] = Style.TRANSLATION
    return styles | dict.fromkeys(chosen.records)


def _text_wrappers(implied: dict[str, Style | None], sample: Sample) -> set[str]:
    """Elements on the way to the headword that hold definitions and notes too, as LIFT's form and text do."""
    forms = {name for name, style in implied.items() if style is Style.FORM}
    in_prose: set[str] = set()
    for name in sample.occurrences:
        if style_of(name) in _PROSE_STYLES and name not in forms:
            for holder in sample.of(name, _SMALL_SAMPLE):
                in_prose.update(element.name for element in holder.walk())
    return in_prose & forms


def _attribute_values(element: str, attribute: str, sample: Sample) -> list[str]:
    return [found.attributes[attribute] for found in sample.of(element) if attribute in found.attributes]


def _is_bookkeeping(declared: ElementType, attribute: Attribute, sample: Sample) -> bool:
    """Time stamps, machine-made identifiers, the direction of writing, and numbers that only repeat the order."""
    values = _attribute_values(declared.name, attribute.name, sample)
    if not values or attribute.declared is not Declared.CDATA or last_word(attribute.name) == "ref":
        return False
    is_order = attribute.name == "order" and all(map(str.isdigit, values))
    is_direction = attribute.name == "dir" and set(values) <= {"ltr", "rtl", "auto"}
    return is_order or is_direction or attribute.name in ("id", "guid") or _are_mostly_stamps(values)


def _is_for_programs(declared: ElementType, style: Style | None, sample: Sample) -> bool:
    """A serial number, a program's own property, or a relation that names its target by a machine-made identifier."""
    if last_word(declared.name) in ("seq", "id") and _holds_numbers(declared.name, sample):
        return True
    if declared.name in ANNOTATING and pair_attribute(declared) is not None:
        return True
    if style is not Style.REFERENCE or declared.holds_text:
        return False
    targets = [value for value in _attribute_values(declared.name, "ref", sample) if value]
    return _are_mostly_stamps(targets)


def _are_mostly_stamps(values: list[str]) -> bool:
    stamps = [value for value in values if STAMP.fullmatch(value)]
    return len(stamps) > len(values) / 2


def _holds_numbers(name: str, sample: Sample) -> bool:
    """Whether most of an element's texts begin with a digit."""
    leaves = [element for element in sample.of(name, _SMALL_SAMPLE) if not element.elements()]
    stripped = (leaf.text().strip() for leaf in leaves)
    texts = [text for text in stripped if text]
    numbers = [text for text in texts if text[0].isdigit()]
    return len(texts) >= _MIN_TEXTS_TO_JUDGE and len(numbers) > len(texts) / 2


def _attributes_in_use(declared: ElementType, sample: Sample) -> list[Attribute]:
    """The attributes that the data uses; or all of them, if the element is not in the sample and has few."""
    attributes = list(declared.attributes.values())
    occurrences = sample.of(declared.name)
    if not occurrences:
        return attributes if len(attributes) <= _FEW_ATTRIBUTES else []
    used = {name for element in occurrences for name in element.attributes}
    return [attribute for attribute in attributes if attribute.name in used]


def _labelling_attribute(declared: ElementType, sample: Sample) -> Attribute | None:
    """The attribute, such as `type`, whose value says what an element is."""
    for attribute in _attributes_in_use(declared, sample):
        if not _is_id_or_reference(attribute) and last_word(attribute.name) in LABELLING:
            return attribute
    return None


def _is_id_or_reference(attribute: Attribute) -> bool:
    return attribute.declared is Declared.ID or attribute.declared.is_reference


def _styles_by_value(declared: ElementType, label: Attribute, sample: Sample) -> dict[str, Style]:
    """The style that each value of a labelling attribute gives its element."""
    values = {element.attributes.get(label.name, "") for element in sample.all_of(declared.name)}
    values.update(label.choices)
    styles = {value: style_of(value) for value in sorted(values) if value}
    if Style.TRANSLATION in styles.values() and Style.EXAMPLE not in styles.values() and not label.choices:
        # Where the type alone makes a translation, it will make the first example too.
        styles["example"] = Style.EXAMPLE

    allowed = _PAIR_VALUE_STYLES if pair_attribute(declared) else _OTHER_VALUE_STYLES
    return {
        value: style
        for value, style in styles.items()
        if style and style in allowed and len(value) <= _MAX_LABEL_LENGTH
    }


def _attribute_style(attribute: Attribute, element_style: Style | None) -> Style | None:
    if _is_id_or_reference(attribute):
        return None
    word = last_word(attribute.name)
    if element_style is Style.SENSE and word in ("n", "no", "num", "number"):
        return Style.HIDDEN
    if word in LANGUAGE and attribute.name != "xml:lang":
        return Style.LANGUAGE
    if element_style and attribute.name in ("value", "ref"):
        return Style.PLAIN

    style = style_of(attribute.name)
    if word in ("number", "no", "id", "type") or style in (Style.SENSE, Style.REFERENCE):
        return None
    return style
