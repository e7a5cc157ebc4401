"""FastAPI routes and schemas."""
