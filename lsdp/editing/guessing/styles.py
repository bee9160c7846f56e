"""Guesses how each element is set in an entry, from its name and its shape."""

from customisation.settings import Customisation, Style
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from lsdp.editing.guessing.evidence import pair_attribute
from lsdp.editing.guessing.sample import Sample
from lsdp.editing.guessing.vocabulary import INLINE_STYLES, LABELLING, LANGUAGE, head_word, style_of

_VALUE_STYLES = (Style.EXAMPLE, Style.TRANSLATION)


def guess_styles(dtd: Dtd, chosen: Customisation, sample: Sample) -> Customisation:
    roles = _roles(dtd, chosen)
    inside = dict.fromkeys(name for record in chosen.records for name in dtd.descendants(record))
    guessed = Customisation()
    for name in inside:
        declared = dtd.elements[name]
        style = roles.get(name, None if _holds_numbers(name, sample) else guess_style(declared, dtd))
        label = pair_attribute(declared) or _labelling(declared, sample)
        if style or label:
            guessed = guessed.with_element(name, style=style, label_from=label and label.name)
        if label and (styles := _styles_by_value(declared, label, sample)):
            guessed = guessed.with_attribute(name, label.name, styles=styles)
        for attribute in _used(declared, sample):
            if attribute is not label and (own := _attribute_style(attribute, style)):
                guessed = guessed.with_attribute(name, attribute.name, style=own)
    return guessed


def _roles(dtd: Dtd, chosen: Customisation) -> dict[str, Style | None]:
    """The styles that follow from lying on the way to a headword or a gloss."""
    roles: dict[str, Style | None] = {}
    for settings in map(chosen.element, chosen.records):
        forms, glosses = (path.routes if path else () for path in (settings.headword, settings.gloss))
        roles |= {step.element: Style.FORM for route in forms for step in route.steps if not step.where}
        for route in (route for route in glosses if route.steps and route.attribute is None):
            *outer, last = route.steps
            if outer and roles.get(outer[-1].element) is Style.FORM:
                roles[outer[-1].element] = None if outer[-1].where else Style.PLAIN
                roles[last.element] = Style.TRANSLATION
    return roles | dict.fromkeys(chosen.records)


def guess_style(declared: ElementType, dtd: Dtd) -> Style | None:
    name = declared.name
    inline = next((style for style, words in INLINE_STYLES.items() if name.lower() in words), None)
    if inline and declared.holds_text and any(dtd.elements[parent].holds_text for parent in dtd.parents[name]):
        return inline
    choices = (choice for attribute in declared.attributes.values() for choice in attribute.choices)
    if not declared.children and "IPA" in choices:
        return Style.PRONUNCIATION
    style = style_of(name)
    repeats = any(dtd.elements[parent].may_repeat(name) for parent in dtd.parents[name])
    if style is Style.SENSE and not declared.children and declared.content is Content.MODEL:
        return Style.DEFINITION
    if style is Style.SENSE and not repeats:
        return None
    if style is Style.DEFINITION and name in declared.children and declared.holds_only_elements:
        return Style.SENSE
    return style


def _holds_numbers(name: str, sample: Sample) -> bool:
    texts = [text for each in sample.of(name, 50) if not each.elements() and (text := each.text().strip())]
    return 2 * sum(text[0].isdigit() for text in texts) > len(texts) > 3


def _used(declared: ElementType, sample: Sample) -> list[Attribute]:
    """The attributes that the data uses; or all of them, if the element is not in the sample and has few."""
    found, attributes = sample.of(declared.name), list(declared.attributes.values())
    if not found:
        return attributes if len(attributes) <= 6 else []
    return [attribute for attribute in attributes if any(attribute.name in each.attributes for each in found)]


def _labelling(declared: ElementType, sample: Sample) -> Attribute | None:
    used = (
        each for each in _used(declared, sample) if each.declared is not Declared.ID and not each.declared.is_reference
    )
    return next((each for each in used if head_word(each.name) in LABELLING), None)


def _styles_by_value(declared: ElementType, label: Attribute, sample: Sample) -> dict[str, Style]:
    values = {each.attributes.get(label.name, "") for each in sample.occurrences.get(declared.name, ())}
    styles = {value: style_of(value) for value in sorted(values | set(label.choices)) if value}
    allowed = set(Style) - {Style.SENSE, Style.REFERENCE} if pair_attribute(declared) else set(_VALUE_STYLES)
    return {value: style for value, style in styles.items() if style in allowed and style and len(value) < 40}


def _attribute_style(attribute: Attribute, element_style: Style | None) -> Style | None:
    if attribute.declared is Declared.ID or attribute.declared.is_reference:
        return None
    if element_style is Style.SENSE and head_word(attribute.name) in ("n", "no", "num", "number"):
        return Style.HIDDEN
    if head_word(attribute.name) in LANGUAGE and attribute.name != "xml:lang":
        return Style.LANGUAGE
    style = style_of(attribute.name)
    is_counter = head_word(attribute.name) in ("number", "no", "id", "type")
    return None if is_counter or style in (Style.SENSE, Style.REFERENCE) else style
