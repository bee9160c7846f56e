"""Content models: the particles that say which children an element may have."""

from collections.abc import Iterator
from dataclasses import dataclass

TEXT = "#PCDATA"


@dataclass(frozen=True, slots=True)
class Leaf:
    """An element name, or TEXT. `occurs` is "", "?", "*" or "+"."""

    name: str
    occurs: str = ""

    def __str__(self) -> str:
        return self.name + self.occurs


@dataclass(frozen=True, slots=True)
class Group:
    """Members in sequence (","), as alternatives ("|"), or all in any order ("&")."""

    connector: str
    members: tuple["Particle", ...]
    occurs: str = ""

    def __str__(self) -> str:
        joint = ", " if self.connector == "," else f" {self.connector} "
        return f"({joint.join(map(str, self.members))}){self.occurs}"


Particle = Leaf | Group


def leaves(particle: Particle, repeated: bool = False) -> Iterator[tuple[str, bool]]:
    """Each name in the model, and whether it may repeat there."""
    repeated = repeated or particle.occurs in ("*", "+")
    if isinstance(particle, Leaf):
        yield particle.name, repeated
    else:
        for member in particle.members:
            yield from leaves(member, repeated)


def requires(particle: Particle, name: str) -> bool:
    """Whether nothing can match the particle without this element."""
    if particle.occurs in ("?", "*"):
        return False
    if isinstance(particle, Leaf):
        return particle.name == name
    if particle.connector == "|":
        return all(requires(member, name) for member in particle.members)
    return any(requires(member, name) for member in particle.members)
