"""Readers for the files that engineers have, and writers for those that they want."""
