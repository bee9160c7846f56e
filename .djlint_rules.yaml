# Our own rules for djlint. Its settings are in pyproject.toml.
- rule:
    name: L001
    message: Line is longer than 120 characters. Break it where white space does not show, or inside a tag.
    flags: re.M
    patterns:
      - ^.{121,}$
