"""Runs the portfolio on Ray. Only `driver` and the processes under it import Ray."""
