"""Parses the declarations of a DTD. One grammar covers XML and SGML, and notes when only SGML would do."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from generator.dtd import limits
from generator.dtd.content import TEXT, Group, Leaf, Particle
from generator.dtd.declarations import (
    Attribute,
    Content,
    Declared,
    ElementType,
    Entity,
    EntityKind,
    ExternalId,
    Presence,
)
from generator.dtd.entities import DEFAULT_ENTITY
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
_DECLARED = tuple(each.value for each in Declared if each is not Declared.ENUMERATION)
_STATUSES = ("INCLUDE", "IGNORE", "TEMP", "CDATA", "RCDATA")
_BRACKETS = {"STARTTAG": ("<", ">"), "ENDTAG": ("</", ">"), "MS": ("<![", "]]>"), "MD": ("<!", ">")}


def parse_statements(sources: Iterable[Source], resolve: Resolver, *, allows_gaps: bool = False) -> Statements:
    """Read the sources in turn, as an internal subset is read before the external one.

    With `allows_gaps`, declarations that depend on a file that `resolve` cannot find are left out.
    """
    parser = _Parser(Scanner(resolve, allows_gaps=allows_gaps))
    for source in sources:
        parser.read(source)
    return parser.found


class _Parser:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.found = Statements()
        self._open_sections = 0
        self._elements = self._attributes = self._tokens = 0

    def read(self, source: Source) -> None:
        scan = self.scanner
        scan.begin(source)
        while True:
            try:
                scan.skip(comments=False)
            except LostText:
                continue
            if scan.at_end():
                break
            self._statement()
        if self._open_sections:
            scan.refuse("A marked section is still open at the end. Close it with ]]>.")
        self.found.uses_sgml |= scan.has_inline_comments

    def _statement(self) -> None:
        scan = self.scanner
        if scan.sees("<!--", "<!>"):
            self._comment()
        elif scan.take("<!["):
            self._marked_section()
        elif self._open_sections and scan.take("]]>"):
            self._open_sections -= 1
        elif scan.sees("<?"):
            if not (scan.match(_XML_INSTRUCTION) or scan.match(_INSTRUCTION)):
                scan.refuse("This processing instruction never ends. Close it with ?>.")
        elif scan.take("<!"):
            try:
                self._declaration()
            except LostText:
                scan.skip_past(">")
        else:
            scan.expected("a declaration, such as <!ELEMENT …>")

    def _comment(self) -> None:
        text, start = self.scanner.input.text, self.scanner.input.position
        comment = self.scanner.match(_COMMENT) or self.scanner.refuse("This comment never ends. Close it with -->.")
        preceding = text[max(0, start - 200) : start]
        before = preceding[len(preceding.rstrip()) :] if preceding.strip() else "\n\n"
        after = _FOLLOWING_SPACE.match(text, comment.end())
        breaks_after = after[0].count("\n") if after and after.end() < len(text) else 2
        self.found.sequence.append(
            CommentStatement(comment[1] or "", before.count("\n"), breaks_after, not before.endswith("\n"))
        )

    def _is_section_ignored(self) -> bool:
        """Read the status of a marked section, and its opening bracket."""
        scan = self.scanner
        words = []
        try:
            scan.skip()
            while not scan.take("["):
                word = scan.keyword("INCLUDE", "IGNORE", "TEMP")
                words.append(word or scan.expected("INCLUDE or IGNORE, and then ["))
                scan.skip()
        except LostText:
            scan.skip_past("[")
            return True
        return "IGNORE" in words

    def _marked_section(self) -> None:
        scan = self.scanner
        if not self._is_section_ignored():
            self._open_sections += 1
            return
        depth = 1
        while depth:
            edge = scan.match(_SECTION_EDGE) or scan.refuse("This marked section never ends. Close it with ]]>.")
            depth += 1 if edge[1] == "<![" else -1

    def _declaration(self) -> None:
        scan = self.scanner
        readers: dict[str, Callable[[], Statement]] = {
            "ELEMENT": self._element,
            "ATTLIST": self._attlist,
            "ENTITY": self._entity,
            "NOTATION": self._notation,
            "SHORTREF": self._short_map,
            "USEMAP": self._map_use,
        }
        self.found.uses_sgml |= not scan.sees(*readers)
        keyword = scan.keyword(*readers) or scan.expected("ELEMENT, ATTLIST, ENTITY or NOTATION after <!")
        scan.inline_comments.clear()
        scan.skip()
        self.found.sequence.append(readers[keyword]())
        scan.skip()
        if not scan.take(">"):
            scan.expected(f"> to end the {keyword} declaration")

    def _comments(self) -> list[str]:
        """The comments met inside the declaration since this was last asked."""
        self.scanner.skip()
        comments, self.scanner.inline_comments = self.scanner.inline_comments, []
        return comments

    def _group_of(self, pattern: re.Pattern[str], what: str) -> tuple[str, ...]:
        """The members of a group whose ( has been read."""
        scan, members = self.scanner, []
        while True:
            scan.skip(comments=False)
            members.append((scan.match(pattern) or scan.expected(what))[0])
            scan.skip(comments=False)
            if scan.take(")"):
                return tuple(members)
            if not scan.match(_CONNECTOR):
                scan.expected("| or )")

    def _subjects(self) -> tuple[str, ...]:
        if self.scanner.take("("):
            self.found.uses_sgml = True
            return self._group_of(NAME, "an element name")
        return (self.scanner.name("an element name"),)

    def _element(self) -> ElementStatement:
        scan = self.scanner
        names = self._subjects()
        self._elements += len(names)
        if self._elements > limits.ELEMENTS:
            scan.refuse(f"The DTD passes the limit of {limits.ELEMENTS:,} elements. Remove those that are not used.")
        scan.skip()
        if scan.input.text[scan.input.position : scan.input.position + 1].isdigit():
            scan.refuse("This uses SGML's RANK feature, which LSDP does not read. Declare each ranked element in full.")
        omissions: list[bool] = []
        while len(omissions) < 2 and (flag := scan.match(_OMISSION)):
            omissions.append(flag[0] != "-")
            scan.skip()
        if len(omissions) == 1:
            scan.expected("a second omission flag, - or O")
        definition = self._content(names[0])
        if omissions:
            definition = replace(definition, omit_start=omissions[0], omit_end=omissions[1])
        definition = replace(definition, exclusions=self._exceptions("-("))
        definition = replace(definition, inclusions=self._exceptions("+("))
        self.found.uses_sgml |= bool(omissions) or definition.content in (Content.CDATA, Content.RCDATA)
        return ElementStatement(names, definition, self._comments())

    def _content(self, name: str) -> ElementType:
        scan = self.scanner
        if scan.take("("):
            return ElementType(name, Content.MODEL, self._model_group(1))
        word = scan.keyword("EMPTY", "ANY", "CDATA", "RCDATA")
        return ElementType(name, Content(word or scan.expected("a content model in brackets, EMPTY or ANY")))

    def _exceptions(self, opening: str) -> tuple[str, ...]:
        self.scanner.skip()
        if not self.scanner.take(opening):
            return ()
        self.found.uses_sgml = True
        return self._group_of(NAME, "an element name")

    def _model_group(self, depth: int) -> Group:
        scan, connector = self.scanner, ""
        if depth > limits.NESTING:
            scan.refuse(f"Brackets are nested more than {limits.NESTING} deep. Flatten the content model.")
        members = [self._particle(depth)]
        while not scan.take(")"):
            found = (scan.match(_CONNECTOR) or scan.expected("a comma, | or )"))[0]
            if connector not in ("", found):
                scan.refuse(f"“{connector}” and “{found}” are mixed in one group. Put brackets round one part.")
            connector = found
            members.append(self._particle(depth))
        self.found.uses_sgml |= connector == "&"
        return Group(connector or ",", tuple(members), self._occurs())

    def _particle(self, depth: int) -> Particle:
        scan = self.scanner
        scan.skip(comments=False)
        self._tokens += 1
        if self._tokens > limits.CONTENT_TOKENS:
            scan.refuse(f"The content models pass the limit of {limits.CONTENT_TOKENS:,} names. Simplify them.")
        particle: Particle
        if name := scan.match(NAME):
            particle = Leaf(name[0], self._occurs())
        elif scan.take("("):
            particle = self._model_group(depth + 1)
        elif scan.take("#") and scan.keyword("PCDATA"):
            particle = Leaf(TEXT)
        elif scan.sees("["):
            scan.refuse("This uses SGML's DATATAG feature, which LSDP does not read. Use a plain element name.")
        else:
            scan.expected("an element name, #PCDATA or (")
        scan.skip(comments=False)
        return particle

    def _occurs(self) -> str:
        occurs = self.scanner.match(_OCCURS)
        return occurs[0] if occurs else ""

    def _attlist(self) -> AttlistStatement:
        scan = self.scanner
        # The data attributes of a notation describe outside files, and have no place in the tables.
        of_notation = scan.take("#") and bool(scan.keyword("NOTATION") or scan.expected("an element name"))
        scan.skip()
        names = self._subjects()
        statement = AttlistStatement(() if of_notation else names, [], self._comments())
        while not scan.sees(">"):
            attribute = self._attribute()
            shared_as = names[0] if attribute.presence is Presence.CURRENT else ""
            statement.attributes.append(replace(attribute, help=" ".join(self._comments()), shared_as=shared_as))
            self._attributes += len(names)
            if self._attributes > limits.ATTRIBUTES:
                scan.refuse(f"The DTD passes the limit of {limits.ATTRIBUTES:,} attributes. Remove the unused ones.")
        return statement

    def _attribute(self) -> Attribute:
        scan = self.scanner
        name = scan.name("an attribute name, or > to end the list")
        scan.skip()
        declared = Declared.ENUMERATION
        choices: tuple[str, ...] = ()
        if not scan.sees("("):
            word = scan.keyword(*_DECLARED)
            declared = Declared(word or scan.expected(f"the type of {name}, such as CDATA, ID or (a | b)"))
            scan.skip()
        if declared in (Declared.ENUMERATION, Declared.NOTATION):
            choices = self._group_of(TOKEN, "a value") if scan.take("(") else scan.expected("(")
            scan.skip()
        presence, default = Presence.DEFAULT, None
        if scan.take("#"):
            word = scan.keyword("REQUIRED", "IMPLIED", "FIXED", "CURRENT", "CONREF")
            presence = Presence(word or scan.expected("REQUIRED, IMPLIED or FIXED after #"))
        if presence in (Presence.DEFAULT, Presence.FIXED):
            scan.skip()
            if (default := scan.literal()) is None:
                default = (scan.match(TOKEN) or scan.expected(f"#REQUIRED, #IMPLIED or a default for {name}"))[0]
                self.found.uses_sgml = True
        self.found.uses_sgml |= declared.is_sgml_only or presence in (Presence.CURRENT, Presence.CONREF)
        return Attribute(name, declared, presence, default, choices)

    def _entity(self) -> None:
        scan = self.scanner
        is_parameter = scan.take("%")
        scan.skip()
        name = DEFAULT_ENTITY if scan.take("#") and scan.keyword("DEFAULT") else scan.name("an entity name")
        scan.skip()
        external = self._external()
        entity = self._external_entity(name, external) if external else self._internal_entity(name)
        if is_parameter:
            scan.declare(entity)
            if entity.value.strip().upper() in _STATUSES:
                self.found.switches.setdefault(name, entity.value)
        else:
            self.found.entities.setdefault(name, entity)

    def _internal_entity(self, name: str) -> Entity:
        scan = self.scanner
        word = scan.keyword("CDATA", "SDATA", "PI", *_BRACKETS)
        self.found.uses_sgml |= word is not None
        scan.skip()
        literal = scan.literal()
        value = scan.expand_literal(scan.expected("the entity's text in quotes") if literal is None else literal)
        if word in _BRACKETS:
            return Entity(name, value=value.join(_BRACKETS[word]))
        return Entity(name, EntityKind(word or "TEXT"), value)

    def _external_entity(self, name: str, external: ExternalId) -> Entity:
        scan = self.scanner
        if scan.keyword("SUBDOC"):
            scan.refuse("This uses SGML's SUBDOC feature, which LSDP does not read. Load that document by itself.")
        if not scan.keyword("NDATA", "CDATA", "SDATA"):
            return Entity(name, EntityKind.EXTERNAL, external=external)
        scan.skip()
        return Entity(name, EntityKind.UNPARSED, external=external, notation=scan.name("a notation name"))

    def _external(self) -> ExternalId | None:
        scan, public = self.scanner, None
        if not (word := scan.keyword("PUBLIC", "SYSTEM")):
            return None
        scan.skip()
        if word == "PUBLIC":
            literal = scan.literal()
            public = " ".join((scan.expected("a public identifier in quotes") if literal is None else literal).split())
            scan.skip()
        system = scan.literal()
        scan.skip()
        return ExternalId(public, system)

    def _notation(self) -> None:
        name = self.scanner.name("a notation name")
        self.scanner.skip()
        self.found.notations.setdefault(name, self._external() or self.scanner.expected("PUBLIC or SYSTEM"))

    def _short_map(self) -> None:
        scan, delimiters = self.scanner, []
        name = scan.name("a map name")
        scan.skip()
        while (delimiter := scan.literal()) is not None:
            delimiters.append(delimiter)
            scan.skip()
            scan.name("an entity name")
            scan.skip()
        self.found.short_maps.setdefault(name.upper(), tuple(delimiters))
        self.found.uses_sgml = True

    def _map_use(self) -> None:
        self.scanner.take("#")
        name = self.scanner.name("a map name")
        self.scanner.skip()
        for element in self._subjects():
            self.found.map_uses.setdefault(element, name.upper())
