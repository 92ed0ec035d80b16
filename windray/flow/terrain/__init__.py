"""Steady wind over terrain, and a mast's climate carried across a site by it."""
