"""How large a DTD may be. Each limit is far above real use, and is listed in docs/load-and-dump.md."""

ELEMENTS = 10_000
ATTRIBUTES = 500_000
CONTENT_TOKENS = 1_000_000
NESTING = 60
ENTITY_LENGTH = 2_000_000
EXPANDED_LENGTH = 40_000_000
ENTITY_USES = 300_000
