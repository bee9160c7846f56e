#!/usr/bin/env python
"""Runs the same commands as `lsdp`."""

from lsdp.cli.main import main

if __name__ == "__main__":
    main()
