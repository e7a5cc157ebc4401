"""The case for a network: its figures against today's, for pages and exports alike."""
