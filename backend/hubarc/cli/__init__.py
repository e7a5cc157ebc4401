"""The hubarc command."""
