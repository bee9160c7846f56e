"""The paths to values in a record, and what the header of a sheet calls them."""

import re
from collections.abc import Iterator
from functools import cached_property

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import Route, Step, ValuePath, parse_path
from customisation.settings import Customisation, Style
from customisation.toml import BadSetting
from generator.dtd.declarations import Presence
from generator.fitting import fit_customisation
from generator.model import humanise
from lsdp.drafts.context import EditContext
from lsdp.entries.guessing.vocabulary import style_of
from lsdp.query.guided.keys import KEY_HEADING
from lsdp.text.folding import fold

_MAX_ROUTES = 400
# Elements that are in use are still explored when there are routes enough, up to this many.
_MAX_ELEMENTS_EXPLORED = 10 * _MAX_ROUTES
_MAX_DEPTH = 5
_MEANING_STYLES = (Style.DEFINITION, Style.TRANSLATION, Style.SENSE)
# These say nothing of what a value is for.
_STRUCTURAL_STYLES = (None, Style.PLAIN, Style.FORM, Style.SENSE)
# Such an attribute is known by the name of its element.
_VALUE_ATTRIBUTES = ("value", "val")
_RESERVED_HEADINGS = ("headword", "record", KEY_HEADING)


class Paths:
    """The paths of one record element, and their names in the header of a sheet."""

    def __init__(self, context: EditContext, element: str) -> None:
        self.element = element
        self._model = context.model
        self._usage = context.sampled_usage

    @cached_property
    def routes(self) -> list[Route]:
        """The routes to values: the commonest first, and of those not in use the nearest."""
        elements = self._model.dtd.elements
        # Each element, with the steps to it and the share of records that have it. The limits count all ever queued.
        queue: list[tuple[str, tuple[Step, ...], float]] = [(self.element, (), 1.0)]
        weighted: list[tuple[float, Route]] = []
        for name, steps, share in queue:
            for field, attribute in self._fields(name, steps):
                weighted.append((share * self._usage.share(name, field), Route(steps, attribute)))
            if len(steps) >= _MAX_DEPTH:
                continue

            ancestors = {step.element for step in steps}
            for child in elements[name].children:
                if child not in elements or child in ancestors:
                    continue
                child_share = share * self._usage.share(name, child)
                limit = _MAX_ELEMENTS_EXPLORED if child_share else _MAX_ROUTES
                if len(queue) < limit:
                    queue += [(child, (*steps, step), child_share) for step in self._steps_to(child)]

        weighted.sort(key=lambda pair: -pair[0])
        return [route for _share, route in weighted[:_MAX_ROUTES]]

    @cached_property
    def usual_part(self) -> tuple[Step, ...]:
        """The steps to what each row usually is: the senses; or else what repeats on the way to the gloss."""
        settings_of = self._model.customisation.element
        for route in self.routes:
            for length, step in enumerate(route.steps, 1):
                if settings_of(step.element).style is Style.SENSE:
                    return tuple(Step(outer.element) for outer in route.steps[:length])

        gloss = settings_of(self.element).gloss
        steps = gloss.routes[0].steps if gloss else ()
        for length in range(1, len(steps) + 1):
            if self.repeats(steps[:length]):
                return steps[:length]
        return ()

    def distinguishing_attribute(self, element: str) -> str | None:
        """The attribute that says what an element is, or in which language."""
        if label_from := self._model.customisation.element(element).label_from:
            return label_from
        declared = self._model.dtd.elements.get(element)
        if declared is None:
            return None
        return next((name for name in declared.attributes if self._model.states_language(element, name)), None)

    def words(self, route: Route) -> str:
        """A route in labels, such as “sense › example”."""
        end = self._end(route.steps)
        labels = [self._step_label(step) for step in route.steps]
        if route.attribute:
            labels.append(self._model.label(end, route.attribute))
        return " › ".join(labels) or self._model.label(end)

    def repeats(self, steps: tuple[Step, ...]) -> bool:
        """Whether the element of the last step may repeat in its parent."""
        return self._model.dtd.elements[self._end(steps[:-1])].may_repeat(steps[-1].element)

    def heading(self, route: Route) -> str:
        """The heading of a route's column: in labels if those lead back to it, or else as a path."""
        text = self.words(route)
        if self.route_for_heading(text) == route and text not in _RESERVED_HEADINGS:
            return text
        return f"./{route}"

    def route_for_heading(self, heading: str, start: tuple[Step, ...] = ()) -> Route | None:
        """The route that a heading spells out, in names or in labels."""
        *outer_words, last_word = re.split(r"\s*[›>]\s*", heading)
        steps = start
        for word in outer_words:
            step = self._child_named(self._end(steps), word)
            if step is None:
                return None
            steps = (*steps, step)

        element = self._end(steps)
        elements = self._model.dtd.elements
        if step := self._child_named(element, last_word):
            return Route((*steps, step)) if elements[step.element].holds_text else None

        wanted = _normalise(last_word)
        for attribute in elements[element].attributes:
            if wanted in (_normalise(attribute), _normalise(self._model.label(element, attribute))):
                return Route(steps, attribute)
        names_element_itself = not outer_words and wanted == _normalise(self._model.label(element))
        return Route(steps) if names_element_itself and elements[element].holds_text else None

    def parse_route(self, text: str) -> Route:
        """Parse a path. Refuses one that the model does not have, or that ends at no value."""
        # It is checked as a headword's path would be.
        trial = Customisation().with_element(self.element, headword=ValuePath(parse_path(text).routes[:1]))
        try:
            path = fit_customisation(trial, self._model.dtd).element(self.element).headword
        except BadSetting as problem:
            message = _("The path %(path)s does not fit: %(cause)s")
            raise Refusal(message % {"path": text, "cause": problem.cause}) from None
        assert path

        route = path.routes[0]
        end = self._model.dtd.elements[self._end(route.steps)]
        if not route.attribute and not end.holds_text:
            message = _("The path %(path)s ends at <%(element)s>, which holds no text. Go on to a part of it.")
            raise Refusal(message % {"path": text, "element": end.name})
        return route

    def likely_routes(self, heading: str) -> Iterator[Route]:
        """The routes that a heading may mean, best first: by a name along them, and then by what they are for."""
        wanted = _normalise(heading)
        style = style_of(heading)
        gloss = self._model.customisation.element(self.element).gloss
        gloss_route = gloss.routes[0] if gloss and style in _MEANING_STYLES else None
        names = {route: self._names_along(route) for route in self.routes}

        yield from (route for route in self.routes if wanted in names[route][-1:])
        if gloss_route and self._style(gloss_route) in (style, None):
            yield gloss_route
        yield from (route for route in self.routes if wanted in names[route] and route.attribute is None)
        if style:
            yield from (route for route in self.routes if self._style(route) is style)
        if gloss_route:
            yield gloss_route

    def _end(self, steps: tuple[Step, ...]) -> str:
        return steps[-1].element if steps else self.element

    def _fields(self, element: str, steps: tuple[Step, ...]) -> Iterator[tuple[str, str | None]]:
        """Each field that an element's columns may fill, by its name in the sampled usage, with its attribute."""
        declared = self._model.dtd.elements[element]
        if declared.holds_text:
            yield "#text", None
        label_name = steps[-1].where[0] if steps and steps[-1].where else None
        for attribute in declared.attributes.values():
            if attribute.presence is not Presence.FIXED and attribute.name != label_name:
                yield f"@{attribute.name}", attribute.name

    def _steps_to(self, child: str) -> list[Step]:
        """A step for each usual label or language of a child; and a plain one, unless it always has one of those."""
        attribute = self.distinguishing_attribute(child)
        if not attribute:
            return [Step(child)]
        values = self._usage.usual_values(child, f"@{attribute}")
        labelled = [Step(child, (attribute, value)) for value in values if value and '"' not in value]
        if labelled and self._usage.share(child, f"@{attribute}") == 1:
            return labelled
        return [Step(child), *labelled]

    def _child_named(self, parent: str, word: str) -> Step | None:
        elements = self._model.dtd.elements
        wanted = _normalise(word)
        for child in elements[parent].children:
            if child not in elements:
                continue
            for step in (Step(child), *self._steps_to(child)):
                if wanted in (_normalise(self._step_label(step)), _normalise(str(step))):
                    return step
        return None

    def _step_label(self, step: Step) -> str:
        label = self._model.label(step.element)
        return f"{label} {humanise(step.where[1])}" if step.where else label

    def _names_along(self, route: Route) -> list[str]:
        """The names by which a heading may mean a route, normalised. The last says most."""
        last = route.steps[-1] if route.steps else Step(self.element)
        if route.attribute and not last.where:
            name = _normalise(route.attribute)
            return [_normalise(last.element) if name in _VALUE_ATTRIBUTES else name]
        return [_normalise(step.where[1] if step.where and route.attribute else step.element) for step in route.steps]

    def _style(self, route: Route) -> Style | None:
        """The style that says what a route's value is for."""
        settings_of = self._model.customisation.element
        if route.attribute:
            settings = settings_of(self._end(route.steps))
            attribute_style = settings.attribute(route.attribute).style
            if route.attribute in _VALUE_ATTRIBUTES and attribute_style in (None, Style.PLAIN):
                return settings.style
            return attribute_style

        for step in reversed(route.steps):
            style = settings_of(step.element).style
            if style not in _STRUCTURAL_STYLES:
                return style
        return None


def _normalise(text: str) -> str:
    """A name or a label as headings are compared: without case, accents, spaces or signs."""
    return re.sub(r"[\W_]", "", fold(text)) or text
