"""Writes the TypeScript types of the JSON that an island's tag sends for Python's classes.

`calmjs check --types` and `calmjs dev` run this in the project's interpreter. The command line
carries these files as text, so the project needs to install nothing for them.
"""
