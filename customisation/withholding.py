"""What a customisation keeps from the public."""

from collections.abc import Iterator
from typing import NamedTuple

from customisation.settings import Customisation, Style


class PrivateField(NamedTuple):
    """An element; or one of its attributes; or the element where that attribute has a value."""

    element: str
    attribute: str = ""
    value: str | None = None

    def applied_to(self, chosen: Customisation) -> Customisation:
        if self.value is not None:
            styles = {**chosen.element(self.element).attribute(self.attribute).styles, self.value: Style.HIDDEN}
            return chosen.with_attribute(self.element, self.attribute, styles=styles)
        if self.attribute:
            return chosen.with_attribute(self.element, self.attribute, private=True)
        return chosen.with_element(self.element, private=True)


def withheld_by(customisation: Customisation) -> Iterator[PrivateField]:
    for name, settings in customisation.elements.items():
        if settings.private or settings.style is Style.HIDDEN:
            yield PrivateField(name)
        for attribute, each in settings.attributes.items():
            if each.private or each.style is Style.HIDDEN:
                yield PrivateField(name, attribute)
            yield from (PrivateField(name, attribute, value) for value, it in each.styles.items() if it is Style.HIDDEN)
