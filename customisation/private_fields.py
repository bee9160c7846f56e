"""What a customisation keeps from the public."""

from collections.abc import Iterator
from typing import NamedTuple

from customisation.settings import Customisation, Style


class PrivateField(NamedTuple):
    """Something kept from the public: an element, an attribute, or the element where an attribute has a value."""

    element: str
    attribute: str = ""
    value: str | None = None

    def applied_to(self, chosen: Customisation) -> Customisation:
        """The customisation with this field made private."""
        if self.value is not None:
            styles = chosen.element(self.element).attribute(self.attribute).styles
            return chosen.with_attribute(self.element, self.attribute, styles={**styles, self.value: Style.HIDDEN})
        if self.attribute:
            return chosen.with_attribute(self.element, self.attribute, private=True)
        return chosen.with_element(self.element, private=True)


def private_fields_of(customisation: Customisation) -> Iterator[PrivateField]:
    """All that a customisation marks as private or hidden."""
    for name, settings in customisation.elements.items():
        if settings.private or settings.style is Style.HIDDEN:
            yield PrivateField(name)
        for attribute, attribute_settings in settings.attributes.items():
            if attribute_settings.private or attribute_settings.style is Style.HIDDEN:
                yield PrivateField(name, attribute)
            for value, style in attribute_settings.styles.items():
                if style is Style.HIDDEN:
                    yield PrivateField(name, attribute, value)
