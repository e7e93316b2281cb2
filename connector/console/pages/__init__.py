"""One module for each part of the console: its addresses, and what they call."""
