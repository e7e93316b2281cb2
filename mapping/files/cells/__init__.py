"""One cell: numbers, dates and units as people and spreadsheets write them."""
