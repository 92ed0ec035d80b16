"""Maps of depth, height or roughness, as grids in the site's metres."""
