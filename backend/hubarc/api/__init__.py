"""FastAPI routes and schemas."""

API_PREFIX = "/api/v1"
