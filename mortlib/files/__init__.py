"""Files in and out: one way to open a file, a reader for each format, and the writers."""
