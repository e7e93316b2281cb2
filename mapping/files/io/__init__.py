"""Opening, limiting, spooling and replacing files, whatever they hold."""
