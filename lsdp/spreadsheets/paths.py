"""The paths to values in a record, and what the header of a sheet calls them."""

import re
from collections.abc import Iterator
from functools import cached_property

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

_MOST_ROUTES = 400
_DEEPEST = 5
_MEANINGS = (Style.DEFINITION, Style.TRANSLATION, Style.SENSE)


class Paths:
    """The paths of one record element, and their names in the header of a sheet."""

    def __init__(self, desk: EditContext, element: str) -> None:
        self.element, self._model, self._habits = element, desk.model, desk.sampled_usage

    @cached_property
    def routes(self) -> list[Route]:
        """Those to values: the commonest first, and of those not in use the nearest."""
        queue, found = [(self.element, tuple[Step, ...](), 1.0)], list[tuple[float, Route]]()
        for name, steps, share in queue:
            declared, where = self._model.dtd.elements[name], steps[-1].where if steps else None
            fields: dict[str, str | None] = {"#text": None} if declared.holds_text else {}
            fields |= {
                f"@{it.name}": it.name for it in declared.attributes.values() if it.presence is not Presence.FIXED
            }
            found += (
                (share * self._habits.share(name, field), Route(steps, attribute))
                for field, attribute in fields.items()
                if not (where and where[0] == attribute)
            )
            for child in (it for it in declared.children if it in self._model.dtd.elements and len(steps) < _DEEPEST):
                onward = share * self._habits.share(name, child)
                if (
                    (onward or len(queue) < _MOST_ROUTES)
                    and len(queue) < 10 * _MOST_ROUTES
                    and child not in (it.element for it in steps)
                ):
                    queue += [(child, (*steps, step), onward) for step in self._steps_to(child)]
        return [route for _, route in sorted(found, key=lambda each: -each[0])][:_MOST_ROUTES]

    @cached_property
    def usual_part(self) -> tuple[Step, ...]:
        """The senses; or else what repeats on the way to the gloss."""
        settings, elements = self._model.customisation.element, self._model.dtd.elements
        for route in self.routes:
            for at, step in enumerate(route.steps):
                if settings(step.element).style is Style.SENSE:
                    return tuple(Step(each.element) for each in route.steps[: at + 1])
        gloss = settings(self.element).gloss
        steps = gloss.routes[0].steps if gloss else ()
        owners = [self.element, *(step.element for step in steps)]
        return next((steps[: at + 1] for at, it in enumerate(steps) if elements[owners[at]].may_repeat(it.element)), ())

    def distinction(self, element: str) -> str | None:
        """The attribute that says what an element is, or in which language."""
        settings, declared = self._model.customisation.element(element), self._model.dtd.elements.get(element)
        names = declared.attributes if declared else ()
        languages = (it for it in names if self._model.states_language(element, it))
        return settings.label_from or next(languages, None)

    def words(self, route: Route) -> str:
        end = route.steps[-1].element if route.steps else self.element
        words = [
            *map(self._words, route.steps),
            *([self._model.label(end, route.attribute)] if route.attribute else []),
        ]
        return " › ".join(words) or self._model.label(end)

    def repeats(self, steps: tuple[Step, ...]) -> bool:
        return self._model.dtd.elements[steps[-2].element if steps[1:] else self.element].may_repeat(steps[-1].element)

    def heading(self, route: Route) -> str:
        """In words, if those lead back to the route."""
        text = self.words(route)
        return text if self.named(text) == route and text not in ("headword", "record", KEY_HEADING) else f"./{route}"

    def named(self, heading: str, start: tuple[Step, ...] = ()) -> Route | None:
        """The route that a heading spells out, in names or in labels."""
        steps, words = start, re.split(r"\s*[›>]\s*", heading)
        for at, word in enumerate(words, 1):
            here = steps[-1].element if steps else self.element
            declared = self._model.dtd.elements[here]
            children = (
                step
                for it in declared.children
                if it in self._model.dtd.elements
                for step in (Step(it), *self._steps_to(it))
            )
            if step := next((it for it in children if _key(word) in (_key(self._words(it)), _key(str(it)))), None):
                steps = (*steps, step)
            elif at == len(words):
                names = (
                    it for it in declared.attributes if _key(word) in (_key(it), _key(self._model.label(here, it)))
                )
                is_itself = at == 1 and declared.holds_text and _key(word) == _key(self._model.label(here))
                return next((Route(steps, it) for it in names), Route(steps) if is_itself else None)
            else:
                return None
        return Route(steps) if self._model.dtd.elements[steps[-1].element].holds_text else None

    def written(self, text: str) -> Route:
        """Refuses a path that the model does not have, or that ends at no value."""
        chosen = Customisation().with_element(self.element, headword=ValuePath(parse_path(text).routes[:1]))
        try:
            path = fit_customisation(chosen, self._model.dtd).element(self.element).headword
        except BadSetting as fault:
            raise Refusal(f"The path {text} does not fit: {fault.cause}") from None
        assert path
        end = self._model.dtd.elements[steps[-1].element if (steps := path.routes[0].steps) else self.element]
        if not (path.routes[0].attribute or end.holds_text):
            raise Refusal(f"The path {text} ends at <{end.name}>, which holds no text. Go on to a part of it.")
        return path.routes[0]

    def alike(self, heading: str) -> Iterator[Route]:
        """The routes that a heading may mean: by a name along them, and then by what they are for."""
        key, style, settings = _key(heading), style_of(heading), self._model.customisation.element(self.element)
        names = {route: self._names(route) for route in self.routes}
        yield from (route for route in self.routes if key in names[route][-1:])
        if settings.gloss and style in _MEANINGS and self._style(settings.gloss.routes[0]) in (style, None):
            yield settings.gloss.routes[0]
        yield from (route for route in self.routes if key in names[route] and route.attribute is None)
        yield from (route for route in self.routes if style and self._style(route) is style)
        yield from settings.gloss.routes[:1] if settings.gloss and style in _MEANINGS else ()

    def _steps_to(self, child: str) -> list[Step]:
        attribute = self.distinction(child)
        values = (
            [it for it in self._habits.usual_values(child, f"@{attribute}") if it and '"' not in it]
            if attribute
            else []
        )
        named = [Step(child, (attribute or "", value)) for value in values]
        return named if named and self._habits.share(child, f"@{attribute}") == 1 else [Step(child), *named]

    def _words(self, step: Step) -> str:
        return " ".join([self._model.label(step.element), *([humanise(step.where[1])] if step.where else [])])

    def _names(self, route: Route) -> list[str]:
        last = route.steps[-1] if route.steps else Step(self.element)
        if route.attribute and not last.where:
            return [_key(route.attribute)] if _key(route.attribute) not in ("value", "val") else [_key(last.element)]
        return [_key(step.where[1] if step.where and route.attribute else step.element) for step in route.steps]

    def _style(self, route: Route) -> Style | None:
        settings = self._model.customisation.element
        end = route.steps[-1].element if route.steps else self.element
        if route.attribute:
            own = settings(end).attribute(route.attribute).style
            return settings(end).style if route.attribute in ("value", "val") and own in (None, Style.PLAIN) else own
        styles = (settings(step.element).style for step in reversed(route.steps))
        return next((it for it in styles if it not in (None, Style.PLAIN, Style.FORM, Style.SENSE)), None)


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text)) or text
