"""How many turbines fit in a region."""
