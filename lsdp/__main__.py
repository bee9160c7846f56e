"""Lets `python -m lsdp` stand for `lsdp`."""

from lsdp.cli.main import main

main()
