"""A run as tables, an Excel workbook, CSV and GeoJSON."""
