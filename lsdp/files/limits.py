"""How large a document may be. Each limit is far above real use, and is listed in docs/load-and-dump.md."""

# A size is in bytes, and a length in characters.
FILE_SIZE = 20_000_000_000
DEPTH = 400
PROLOG_LENGTH = 20_000_000
RECORD_LENGTH = 32_000_000
SHEET_LENGTH = 200_000_000
TEXT_SIZE = 7_000_000
ENTITY_NAMES = 100_000

# Entities may add this many characters to a document, plus so many for each of its own.
ENTITY_ALLOWANCE = 10_000_000
ENTITY_RATIO = 20

# A compressed file may unpack to this size, or to so many times its own, whichever is more.
ARCHIVE_ALLOWANCE = 200_000_000
ARCHIVE_RATIO = 200
ARCHIVE_MEMBERS = 50_000
# Of a file in a format that must be held in memory to be read.
WHOLE_FILE = 200_000_000
