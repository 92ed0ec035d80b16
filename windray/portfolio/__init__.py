"""Runs the algorithms side by side. Only `host` and `actor` import Ray, in child processes."""
