"""Parses the declarations of a DTD. One grammar covers XML and SGML, and notes when only SGML would do."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from generator.dtd import limits
from generator.dtd.content import TEXT, Group, Leaf, Particle
from generator.dtd.declarations import (
    Attribute,
    Content,
    Declared,
    ElementType,
    Presence,
)
from generator.dtd.entities import DEFAULT_ENTITY
from generator.dtd.entity_parser import parse_external_entity, parse_external_id, parse_internal_entity
from generator.dtd.names import NAME, TOKEN
from generator.dtd.scanner import LostText, Resolver, Scanner, Source
from generator.dtd.statements import AttlistStatement, CommentStatement, ElementStatement, Statement, Statements

_COMMENT = re.compile(r"<!--(.*?)--\s*>|<!>", re.DOTALL)
_INSTRUCTION = re.compile(r"<\?[^>]*>")
_XML_INSTRUCTION = re.compile(r"<\?(?:(?!<[!?]).)*?\?>", re.DOTALL)
_SECTION_EDGE = re.compile(r".*?(<!\[|\]\]>)", re.DOTALL)
_OMISSION = re.compile(r"[Oo](?![\w.:-])|-(?!\()")
_OCCURS = re.compile(r"[?*+]?")
_CONNECTOR = re.compile(r"[,|&]")
_FOLLOWING_SPACE = re.compile(r"\s*")
_DECLARED_VALUES = tuple(declared.value for declared in Declared if declared is not Declared.ENUMERATION)
_STATUSES = ("INCLUDE", "IGNORE", "TEMP", "CDATA", "RCDATA")
# How far back to look for the white space before a comment.
_LOOK_BEHIND = 200

# What a refusal says was expected. They are lazy so that nothing is translated while a DTD is in order.
_AN_ELEMENT_NAME = gettext_lazy("an element name")
_AN_ATTRIBUTE_NAME = gettext_lazy("an attribute name, or > to end the list")
_AN_ENTITY_NAME = gettext_lazy("an entity name")
_A_MAP_NAME = gettext_lazy("a map name")
_A_VALUE = gettext_lazy("a value")
_A_CONNECTOR = gettext_lazy("a comma, | or )")
_A_BAR = gettext_lazy("| or )")


def parse_statements(sources: Iterable[Source], resolve: Resolver, *, allows_gaps: bool = False) -> Statements:
    """Read the sources in turn, as an internal subset is read before the external one.

    With `allows_gaps`, declarations that depend on a file that `resolve` cannot find are left out.
    """
    parser = _Parser(Scanner(resolve, allows_gaps=allows_gaps))
    for source in sources:
        parser.read(source)
    return parser.found


class _Parser:
    """A recursive-descent parser. Each method reads the construct that it is named for."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.found = Statements()
        self._open_sections = 0
        self._element_count = 0
        self._attribute_count = 0
        self._token_count = 0

    def read(self, source: Source) -> None:
        """Add the statements of one source to `found`."""
        scanner = self.scanner
        scanner.begin(source)
        while True:
            try:
                scanner.skip(comments=False)
            except LostText:
                continue
            if scanner.at_end():
                break
            self._statement()
        if self._open_sections:
            scanner.refuse(_("A marked section is still open at the end. Close it with ]]>."))
        if scanner.has_inline_comments:
            self.found.uses_sgml = True

    def _statement(self) -> None:
        scanner = self.scanner
        if scanner.sees("<!--", "<!>"):
            self._comment()
        elif scanner.take("<!["):
            self._marked_section()
        elif self._open_sections and scanner.take("]]>"):
            self._open_sections -= 1
        elif scanner.sees("<?"):
            if not (scanner.match(_XML_INSTRUCTION) or scanner.match(_INSTRUCTION)):
                scanner.refuse(_("This processing instruction never ends. Close it with ?>."))
        elif scanner.take("<!"):
            try:
                self._declaration()
            except LostText:
                scanner.skip_past(">")
        else:
            scanner.expected(_("a declaration, such as <!ELEMENT …>"))

    def _comment(self) -> None:
        """Read a comment and the layout round it. Either end of the text counts as a blank line."""
        text = self.scanner.input.text
        comment = self.scanner.match(_COMMENT)
        if comment is None:
            self.scanner.refuse(_("This comment never ends. Close it with -->."))
        preceding = text[max(0, comment.start() - _LOOK_BEHIND) : comment.start()]
        space_before = preceding[len(preceding.rstrip()) :] if preceding.strip() else "\n\n"
        following = _FOLLOWING_SPACE.match(text, comment.end())
        space_after = following[0] if following and following.end() < len(text) else "\n\n"
        statement = CommentStatement(
            text=comment[1] or "",
            breaks_before=space_before.count("\n"),
            breaks_after=space_after.count("\n"),
            is_indented=not space_before.endswith("\n"),
        )
        self.found.sequence.append(statement)

    def _is_section_ignored(self) -> bool:
        """Read the status of a marked section, and its opening bracket."""
        scanner = self.scanner
        keywords = []
        try:
            scanner.skip()
            while not scanner.take("["):
                keyword = scanner.keyword("INCLUDE", "IGNORE", "TEMP")
                if keyword is None:
                    scanner.expected(_("INCLUDE or IGNORE, and then ["))
                keywords.append(keyword)
                scanner.skip()
        except LostText:
            scanner.skip_past("[")
            return True
        return "IGNORE" in keywords

    def _marked_section(self) -> None:
        if not self._is_section_ignored():
            self._open_sections += 1
            return
        depth = 1
        while depth:
            edge = self.scanner.match(_SECTION_EDGE)
            if edge is None:
                self.scanner.refuse(_("This marked section never ends. Close it with ]]>."))
            depth += 1 if edge[1] == "<![" else -1

    def _declaration(self) -> None:
        scanner = self.scanner
        readers: dict[str, Callable[[], Statement]] = {
            "ELEMENT": self._element,
            "ATTLIST": self._attlist,
            "ENTITY": self._entity,
            "NOTATION": self._notation,
            "SHORTREF": self._short_map,
            "USEMAP": self._map_use,
        }
        # Only SGML allows a keyword that is not in capitals.
        if not scanner.sees(*readers):
            self.found.uses_sgml = True
        keyword = scanner.keyword(*readers)
        if keyword is None:
            scanner.expected(_("ELEMENT, ATTLIST, ENTITY or NOTATION after <!"))
        scanner.inline_comments.clear()
        scanner.skip()
        self.found.sequence.append(readers[keyword]())
        scanner.skip()
        if not scanner.take(">"):
            scanner.expected(_("> to end the %(keyword)s declaration") % {"keyword": keyword})

    def _take_comments(self) -> list[str]:
        """The comments met inside the declaration since this was last asked."""
        self.scanner.skip()
        comments = self.scanner.inline_comments
        self.scanner.inline_comments = []
        return comments

    def _group_of(self, pattern: re.Pattern[str], what: Promise) -> tuple[str, ...]:
        """The members of a group whose ( has been read."""
        scanner = self.scanner
        members = []
        while True:
            scanner.skip(comments=False)
            members.append(scanner.require(pattern, what))
            scanner.skip(comments=False)
            if scanner.take(")"):
                return tuple(members)
            scanner.require(_CONNECTOR, _A_BAR)

    def _element_names(self) -> tuple[str, ...]:
        """One name or, in SGML, a group of them."""
        if self.scanner.take("("):
            self.found.uses_sgml = True
            return self._group_of(NAME, _AN_ELEMENT_NAME)
        return (self.scanner.name(_AN_ELEMENT_NAME),)

    def _element(self) -> ElementStatement:
        scanner = self.scanner
        names = self._element_names()
        self._element_count += len(names)
        if self._element_count > limits.ELEMENTS:
            message = _("The DTD passes the limit of %(limit)s elements. Remove those that are not used.")
            scanner.refuse(message % {"limit": f"{limits.ELEMENTS:,}"})
        scanner.skip()
        next_character = scanner.input.text[scanner.input.position : scanner.input.position + 1]
        if next_character.isdigit():
            scanner.refuse(
                _("This uses SGML's RANK feature, which LSDP does not read. Declare each ranked element in full.")
            )
        omit_start, omit_end = self._omission_flags()
        content, model = self._content()
        exclusions = self._exceptions("-(")
        inclusions = self._exceptions("+(")
        definition = ElementType(
            names[0],
            content,
            model,
            omit_start=omit_start,
            omit_end=omit_end,
            inclusions=inclusions,
            exclusions=exclusions,
        )
        if content in (Content.CDATA, Content.RCDATA):
            self.found.uses_sgml = True
        return ElementStatement(names, definition, self._take_comments())

    def _omission_flags(self) -> tuple[bool, bool]:
        """Whether the start tag, and whether the end tag, may be left out."""
        scanner = self.scanner
        start_flag = scanner.match(_OMISSION)
        if start_flag is None:
            return False, False
        scanner.skip()
        end_flag = scanner.match(_OMISSION)
        if end_flag is None:
            scanner.expected(_("a second omission flag, - or O"))
        scanner.skip()
        self.found.uses_sgml = True
        return start_flag[0] != "-", end_flag[0] != "-"

    def _content(self) -> tuple[Content, Group | None]:
        if self.scanner.take("("):
            return Content.MODEL, self._model_group(depth=1)
        keyword = self.scanner.keyword("EMPTY", "ANY", "CDATA", "RCDATA")
        if keyword is None:
            self.scanner.expected(_("a content model in brackets, EMPTY or ANY"))
        return Content(keyword), None

    def _exceptions(self, opening: str) -> tuple[str, ...]:
        """SGML's exclusions or inclusions, if they come next."""
        self.scanner.skip()
        if not self.scanner.take(opening):
            return ()
        self.found.uses_sgml = True
        return self._group_of(NAME, _AN_ELEMENT_NAME)

    def _model_group(self, depth: int) -> Group:
        scanner = self.scanner
        if depth > limits.NESTING:
            message = _("Brackets are nested more than %(limit)s deep. Flatten the content model.")
            scanner.refuse(message % {"limit": limits.NESTING})
        connector = ""
        members = [self._particle(depth)]
        while not scanner.take(")"):
            next_connector = scanner.require(_CONNECTOR, _A_CONNECTOR)
            if connector and next_connector != connector:
                message = _("“%(one)s” and “%(other)s” are mixed in one group. Put brackets round one part.")
                scanner.refuse(message % {"one": connector, "other": next_connector})
            connector = next_connector
            members.append(self._particle(depth))
        if connector == "&":
            self.found.uses_sgml = True
        return Group(connector or ",", tuple(members), self._occurs())

    def _particle(self, depth: int) -> Particle:
        scanner = self.scanner
        scanner.skip(comments=False)
        self._token_count += 1
        if self._token_count > limits.CONTENT_TOKENS:
            message = _("The content models pass the limit of %(limit)s names. Simplify them.")
            scanner.refuse(message % {"limit": f"{limits.CONTENT_TOKENS:,}"})
        particle: Particle
        if name := scanner.match(NAME):
            particle = Leaf(name[0], self._occurs())
        elif scanner.take("("):
            particle = self._model_group(depth + 1)
        elif scanner.take("#") and scanner.keyword("PCDATA"):
            particle = Leaf(TEXT)
        elif scanner.sees("["):
            scanner.refuse(_("This uses SGML's DATATAG feature, which LSDP does not read. Use a plain element name."))
        else:
            scanner.expected(_("an element name, #PCDATA or ("))
        scanner.skip(comments=False)
        return particle

    def _occurs(self) -> str:
        occurs = self.scanner.match(_OCCURS)
        return occurs[0] if occurs else ""

    def _attlist(self) -> AttlistStatement:
        scanner = self.scanner
        is_of_notation = scanner.take("#")
        if is_of_notation and not scanner.keyword("NOTATION"):
            scanner.expected(_AN_ELEMENT_NAME)
        scanner.skip()
        names = self._element_names()
        # The data attributes of a notation describe outside files, and have no place in the tables.
        statement = AttlistStatement(() if is_of_notation else names, [], self._take_comments())
        while not scanner.sees(">"):
            attribute = self._attribute()
            shared_as = names[0] if attribute.presence is Presence.CURRENT else ""
            help_text = " ".join(self._take_comments())
            statement.attributes.append(replace(attribute, help=help_text, shared_as=shared_as))
            self._attribute_count += len(names)
            if self._attribute_count > limits.ATTRIBUTES:
                message = _("The DTD passes the limit of %(limit)s attributes. Remove the unused ones.")
                scanner.refuse(message % {"limit": f"{limits.ATTRIBUTES:,}"})
        return statement

    def _attribute(self) -> Attribute:
        scanner = self.scanner
        name = scanner.name(_AN_ATTRIBUTE_NAME)
        scanner.skip()
        declared = self._declared_value(name)
        choices: tuple[str, ...] = ()
        if declared in (Declared.ENUMERATION, Declared.NOTATION):
            if not scanner.take("("):
                scanner.expected("(")
            choices = self._group_of(TOKEN, _A_VALUE)
            scanner.skip()
        presence = self._presence()
        default = None
        if presence in (Presence.DEFAULT, Presence.FIXED):
            default = self._default(name)
        if declared.is_sgml_only or presence in (Presence.CURRENT, Presence.CONREF):
            self.found.uses_sgml = True
        return Attribute(name, declared, presence, default, choices)

    def _declared_value(self, name: str) -> Declared:
        if self.scanner.sees("("):
            return Declared.ENUMERATION
        keyword = self.scanner.keyword(*_DECLARED_VALUES)
        if keyword is None:
            self.scanner.expected(_("the type of %(name)s, such as CDATA, ID or (a | b)") % {"name": name})
        self.scanner.skip()
        return Declared(keyword)

    def _presence(self) -> Presence:
        if not self.scanner.take("#"):
            return Presence.DEFAULT
        keyword = self.scanner.keyword("REQUIRED", "IMPLIED", "FIXED", "CURRENT", "CONREF")
        if keyword is None:
            self.scanner.expected(_("REQUIRED, IMPLIED or FIXED after #"))
        return Presence(keyword)

    def _default(self, name: str) -> str:
        self.scanner.skip()
        literal = self.scanner.literal()
        if literal is not None:
            return literal
        unquoted = self.scanner.match(TOKEN)
        if unquoted is None:
            self.scanner.expected(_("#REQUIRED, #IMPLIED or a default for %(name)s") % {"name": name})
        self.found.uses_sgml = True
        return unquoted[0]

    def _entity(self) -> None:
        scanner = self.scanner
        is_parameter = scanner.take("%")
        scanner.skip()
        is_default = scanner.take("#") and scanner.keyword("DEFAULT")
        name = DEFAULT_ENTITY if is_default else scanner.name(_AN_ENTITY_NAME)
        scanner.skip()
        if external := parse_external_id(scanner):
            entity = parse_external_entity(scanner, name, external)
        else:
            entity = parse_internal_entity(scanner, name, self.found)
        if not is_parameter:
            self.found.entities.setdefault(name, entity)
            return
        scanner.declare(entity)
        if entity.value.strip().upper() in _STATUSES:
            self.found.switches.setdefault(name, entity.value)

    def _notation(self) -> None:
        name = self.scanner.name(_("a notation name"))
        self.scanner.skip()
        external = parse_external_id(self.scanner)
        if external is None:
            self.scanner.expected(_("PUBLIC or SYSTEM"))
        self.found.notations.setdefault(name, external)

    def _short_map(self) -> None:
        scanner = self.scanner
        name = scanner.name(_A_MAP_NAME)
        scanner.skip()
        delimiters = []
        while (delimiter := scanner.literal()) is not None:
            delimiters.append(delimiter)
            scanner.skip()
            scanner.name(_AN_ENTITY_NAME)
            scanner.skip()
        self.found.short_maps.setdefault(name.upper(), tuple(delimiters))
        self.found.uses_sgml = True

    def _map_use(self) -> None:
        self.scanner.take("#")
        name = self.scanner.name(_A_MAP_NAME)
        self.scanner.skip()
        for element in self._element_names():
            self.found.map_uses.setdefault(element, name.upper())
