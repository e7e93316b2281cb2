"""Files, to and from rows and documents."""
