"""Shows one record: typeset as an entry, as source, and with its links."""
