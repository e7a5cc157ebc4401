"""Where to put hubs and trunk lines when demand is unknown."""
