"""The kind of problem that docs/design.md adds as an example: a grid in even wind."""
