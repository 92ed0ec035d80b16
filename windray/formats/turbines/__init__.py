"""Turbines' power and thrust curves."""
