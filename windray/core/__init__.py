"""What every other package shares: problems, geometry, wind, events, settings and errors."""
