"""Finds content models in which a parser could not tell, without looking ahead, which token a child matches."""

from generator.dtd.content import TEXT, Group, Leaf, Particle

# The token that each name would match next. Tokens are told apart by their place in the model.
_Next = dict[str, tuple[int, ...]]
_SOME_OTHER = (-1,)


class _Ambiguous(Exception):
    pass


def ambiguous_name(model: Group) -> str | None:
    """A name that two tokens compete for, as b does in (a, b?, b) and a in ((a, b) | (a, c))."""
    try:
        _first(model, ())
        _visit(model, (), {})
    except _Ambiguous as found:
        return str(found)
    return None


def _visit(particle: Particle, place: tuple[int, ...], after: _Next) -> None:
    """`after` is what may follow the particle."""
    if particle.occurs in ("*", "+"):
        after = _merged(_first(particle, place), after)
    if isinstance(particle, Leaf):
        return
    members = [(member, (*place, at)) for at, member in enumerate(particle.members)]
    for member, own in reversed(members):
        if particle.connector == "&":
            others = [(_first(*each), _is_optional(each[0])) for each in members if each[1] != own]
            # The group can end only once all that it requires has come.
            for first in (first for first, is_optional in others if is_optional):
                _merged(first, after)
            _visit(member, own, after | {name: _SOME_OTHER for first, _ in others for name in first})
            continue
        _visit(member, own, after)
        if particle.connector == "," and own[-1]:
            after = _merged(_first(member, own), after) if _is_optional(member) else _first(member, own)


def _first(particle: Particle, place: tuple[int, ...]) -> _Next:
    if isinstance(particle, Leaf):
        return {} if particle.name == TEXT else {particle.name: place}
    first: _Next = {}
    for at, member in enumerate(particle.members):
        _add(first, _first(member, (*place, at)))
        if particle.connector == "," and not _is_optional(member):
            break
    return first


def _is_optional(particle: Particle) -> bool:
    if particle.occurs in ("?", "*"):
        return True
    if isinstance(particle, Leaf):
        return particle.name == TEXT
    return (any if particle.connector == "|" else all)(map(_is_optional, particle.members))


def _merged(some: _Next, others: _Next) -> _Next:
    return _add(dict(others), some)


def _add(known: _Next, more: _Next) -> _Next:
    for name, place in more.items():
        if known.setdefault(name, place) != place:
            raise _Ambiguous(name)
    return known
