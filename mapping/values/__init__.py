"""Reading a field's value from JSON, as other people write it, whatever the format."""
