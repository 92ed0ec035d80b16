"""Runs the algorithms side by side. Only `host` imports Ray, and only in a process of its own."""
