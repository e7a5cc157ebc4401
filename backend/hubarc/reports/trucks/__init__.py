"""A load plan as sentences, tables and a map."""
