"""A module for each group of commands, each with a Typer named `app`.

They import the rest of the product inside their functions, so that `--help` answers quickly.
"""
