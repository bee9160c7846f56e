"""Finds content models in which a parser could not tell, without looking ahead, which token a child matches."""

from generator.dtd.content import TEXT, Group, Leaf, Particle

# The indexes that lead from the model down to a particle. Tokens of one name are told apart by them.
_Path = tuple[int, ...]
# The token that each name would match next.
_Next = dict[str, _Path]
_SOME_OTHER_TOKEN = (-1,)


class _Ambiguous(Exception):
    """Ends the search. Its argument is the name that two tokens compete for."""


def ambiguous_name(model: Group) -> str | None:
    """A name that two tokens compete for, as b does in (a, b?, b) and a in ((a, b) | (a, c))."""
    try:
        _first(model, ())
        _visit(model, (), {})
    except _Ambiguous as found:
        return str(found)
    return None


def _visit(particle: Particle, path: _Path, after: _Next) -> None:
    """Check a particle and all inside it. `after` is what may follow the particle."""
    if particle.occurs in ("*", "+"):
        after = _merged(_first(particle, path), after)
    if isinstance(particle, Leaf):
        return
    for index in reversed(range(len(particle.members))):
        member = particle.members[index]
        member_path = (*path, index)
        if particle.connector == "&":
            _visit(member, member_path, _after_and_member(particle, path, index, after))
            continue
        _visit(member, member_path, after)
        if particle.connector == "," and index > 0:
            first = _first(member, member_path)
            after = _merged(first, after) if _is_optional(member) else first


def _after_and_member(group: Group, path: _Path, own_index: int, after: _Next) -> _Next:
    """What may follow one member of an `&` group: any other member, or what follows the group."""
    others = [
        (member, _first(member, (*path, index))) for index, member in enumerate(group.members) if index != own_index
    ]
    following = dict(after)
    for member, first in others:
        # The group can end only once all that it requires has come, so only an optional member competes with `after`.
        if _is_optional(member):
            _merged(first, after)
        following.update(dict.fromkeys(first, _SOME_OTHER_TOKEN))
    return following


def _first(particle: Particle, path: _Path) -> _Next:
    """The tokens that may begin the particle."""
    if isinstance(particle, Leaf):
        return {} if particle.name == TEXT else {particle.name: path}
    first: _Next = {}
    for index, member in enumerate(particle.members):
        _add(first, _first(member, (*path, index)))
        if particle.connector == "," and not _is_optional(member):
            break
    return first


def _is_optional(particle: Particle) -> bool:
    if particle.occurs in ("?", "*"):
        return True
    if isinstance(particle, Leaf):
        return particle.name == TEXT
    if particle.connector == "|":
        return any(map(_is_optional, particle.members))
    return all(map(_is_optional, particle.members))


def _merged(some: _Next, others: _Next) -> _Next:
    """Both together. Raises _Ambiguous if they give one name different tokens."""
    merged = dict(others)
    _add(merged, some)
    return merged


def _add(known: _Next, more: _Next) -> None:
    for name, path in more.items():
        if known.setdefault(name, path) != path:
            raise _Ambiguous(name)
