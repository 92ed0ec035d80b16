"""Runs the algorithms side by side. Ray is imported only in `host` and the processes under it."""
