"""Import of our own footprints: `prepare` and `decide` are pure, and `save` writes."""
