"""One reader for each format. Each yields a file's points in chunks."""
