# Invented hills, with one mast's wind. docs/terrain.md walks through it.
turbine: { curve: ../site/turbine.csv, diameter: 160, hub_height: 105 }
wind: mast.csv
mast: { x: 3300, y: 3300, height: 60 }
terrain: { elevation: elevation.asc, roughness: 0.05, max_slope: 14 }
wake: { model: niayifar }
boundary: [[3100, 3100], [6100, 3100], [6100, 5900], [3100, 5900]]
count: 12
min_spacing: 4D
