"""What the parser finds in a DTD, statement by statement, before names are resolved."""

from dataclasses import dataclass, field

from generator.dtd.declarations import Attribute, ElementType, Entity, ExternalId


@dataclass
class ElementStatement:
    """An ELEMENT declaration. In SGML it may declare several names at once."""

    names: tuple[str, ...]
    definition: ElementType
    help: list[str] = field(default_factory=list)


@dataclass
class AttlistStatement:
    """An ATTLIST declaration, for the elements of these names."""

    names: tuple[str, ...]
    attributes: list[Attribute]
    help: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CommentStatement:
    """A comment, with the layout that tells whether it speaks of what precedes or of what follows."""

    text: str
    breaks_before: int
    breaks_after: int
    is_indented: bool


# None stands for any other declaration: it keeps a comment from the elements beyond it.
Statement = ElementStatement | AttlistStatement | CommentStatement | None


@dataclass
class Statements:
    """All that was parsed. `uses_sgml` says whether any of it is not allowed in XML."""

    sequence: list[Statement] = field(default_factory=list)
    entities: dict[str, Entity] = field(default_factory=dict)
    notations: dict[str, ExternalId] = field(default_factory=dict)
    short_maps: dict[str, tuple[str, ...]] = field(default_factory=dict)
    map_uses: dict[str, str] = field(default_factory=dict)
    switches: dict[str, str] = field(default_factory=dict)
    uses_sgml: bool = False
