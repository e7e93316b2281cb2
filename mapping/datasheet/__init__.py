"""Printable HTML, for a customer with no software. It is only written."""
