"""CSV, and other text with a delimiter."""
