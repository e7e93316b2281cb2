"""What partners have sent: its successors, and reading it again after an upgrade."""
