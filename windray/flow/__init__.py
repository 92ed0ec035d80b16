"""Simulations of the wind."""
