"""Folders and zips of tables, with or without a CDM manifest."""
