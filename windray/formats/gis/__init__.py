"""Boundaries, exclusions and turbines' positions, and the coordinates that they are given in."""
