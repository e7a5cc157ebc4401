"""Claiming, running, cancelling and recovering runs."""
