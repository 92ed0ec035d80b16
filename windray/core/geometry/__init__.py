"""Regions, and discs that keep apart in them: what real sites and packing have in common."""
