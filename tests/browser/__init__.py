"""A package, so that its server and browser stop before any other tests run."""
