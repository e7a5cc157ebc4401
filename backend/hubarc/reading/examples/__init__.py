"""The bundled examples. Their cities are real, and everything else is invented."""
