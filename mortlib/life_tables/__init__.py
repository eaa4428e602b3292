"""Life tables: the one routine that builds them, and the ways of getting its q."""
