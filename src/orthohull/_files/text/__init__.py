"""Tables as people and spreadsheets save them: encodings, headers, and spellings of numbers."""
