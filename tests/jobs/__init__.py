"""A package, so that its servers and workers end with its last test."""
