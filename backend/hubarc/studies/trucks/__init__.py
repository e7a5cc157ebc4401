"""The load plan as a kind of run: whole vehicles on lanes, for given or chosen hubs."""
