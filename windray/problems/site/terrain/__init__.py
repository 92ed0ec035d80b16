"""A site on hills: its maps and mast, and what the flow over them gives."""
