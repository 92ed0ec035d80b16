"""Other people's files: text, tables, YAML, GIS, WAsP and windIO."""
