"""Guesses how each element is set in an entry, from its name and its shape."""

from customisation.settings import Customisation, Style
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from lsdp.entries.guessing.evidence import pair_attribute
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.vocabulary import ANNOTATING, INLINE_STYLES, LABELLING, LANGUAGE, head_word, style_of
from lsdp.markup.observing import STAMP

_PROSE = (Style.DEFINITION, Style.NOTE)
_VALUE_STYLES = (Style.EXAMPLE, Style.TRANSLATION)


def guess_styles(dtd: Dtd, chosen: Customisation, sample: Sample) -> Customisation:
    roles = _roles(dtd, chosen)
    roles |= dict.fromkeys(_wrappers(roles, sample), Style.PLAIN)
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
            if _is_bookkeeping(declared, attribute, sample):
                guessed = guessed.with_attribute(name, attribute.name, style=Style.HIDDEN)
            elif attribute is not label and (own := _attribute_style(attribute, style)):
                guessed = guessed.with_attribute(name, attribute.name, style=own)
        if _is_for_programs(declared, style, sample) and name not in roles:
            guessed = guessed.with_element(name, private=True)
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


def _wrappers(roles: dict[str, Style | None], sample: Sample) -> set[str]:
    """Elements on the way to the headword that hold definitions and notes too, as LIFT's form and text do."""
    holders = (name for name in sample.occurrences if style_of(name) in _PROSE and roles.get(name) is not Style.FORM)
    inside = {each.name for name in holders for holder in sample.of(name, 50) for each in holder.walk()}
    return {name for name in inside if roles.get(name) is Style.FORM}


def _is_bookkeeping(declared: ElementType, attribute: Attribute, sample: Sample) -> bool:
    """Time stamps, machine-made identifiers, the direction of writing, and numbers that only repeat the order."""
    values = [it.attributes[attribute.name] for it in sample.of(declared.name) if attribute.name in it.attributes]
    if not values or attribute.declared is not Declared.CDATA or head_word(attribute.name) == "ref":
        return False
    is_order = attribute.name == "order" and all(map(str.isdigit, values))
    is_direction = attribute.name == "dir" and set(values) <= {"ltr", "rtl", "auto"}
    return is_order or is_direction or attribute.name in ("id", "guid") or _are_stamps(values)


def _is_for_programs(declared: ElementType, style: Style | None, sample: Sample) -> bool:
    """A serial number, a program's own property, or a relation that names its target by a machine-made identifier."""
    references = [each.attributes["ref"] for each in sample.of(declared.name) if each.attributes.get("ref")]
    is_serial = head_word(declared.name) in ("seq", "id") and _holds_numbers(declared.name, sample)
    is_apparatus = declared.name in ANNOTATING and pair_attribute(declared) is not None
    return (
        is_serial or is_apparatus or (style is Style.REFERENCE and not declared.holds_text and _are_stamps(references))
    )


def _are_stamps(values: list[str]) -> bool:
    return 2 * sum(bool(STAMP.fullmatch(each)) for each in values) > len(values)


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
    if Style.TRANSLATION in styles.values() and not (label.choices or Style.EXAMPLE in styles.values()):
        # Where the type alone makes a translation, it will make the first example too.
        styles["example"] = Style.EXAMPLE
    allowed = set(Style) - {Style.SENSE, Style.REFERENCE} if pair_attribute(declared) else set(_VALUE_STYLES)
    return {value: style for value, style in styles.items() if style in allowed and style and len(value) < 40}


def _attribute_style(attribute: Attribute, element_style: Style | None) -> Style | None:
    if attribute.declared is Declared.ID or attribute.declared.is_reference:
        return None
    if element_style is Style.SENSE and head_word(attribute.name) in ("n", "no", "num", "number"):
        return Style.HIDDEN
    if head_word(attribute.name) in LANGUAGE and attribute.name != "xml:lang":
        return Style.LANGUAGE
    if element_style and attribute.name in ("value", "ref"):
        return Style.PLAIN
    style = style_of(attribute.name)
    is_counter = head_word(attribute.name) in ("number", "no", "id", "type")
    return None if is_counter or style in (Style.SENSE, Style.REFERENCE) else style
