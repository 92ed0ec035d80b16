# The site of site.yaml with an invented sea bed, laid out for the lowest cost of energy.
# docs/costs.md walks through it.
turbine: { curve: turbine.csv, diameter: 160, hub_height: 105 }
wind: wind.csv
wake: { model: niayifar }
turbulence: 0.07
crs: EPSG:32631
boundary: lease.geojson
exclusions:
  - { file: cable.geojson, buffer: 250, cables: cross }
  - { centre: [503800, 6045200], radius: 500 } # a wreck
existing: built.csv
min_spacing: 4D

objective: lcoe
count: { min: 20, max: 44 }
substation: [503000, 6045700]
cables:
  - { turbines: 4, cost_per_m: 700 }
  - { turbines: 8, cost_per_m: 1000 }
depth: depth.asc
max_depth: 40
costs: { fixed: 60e6, other_per_kw: 1850 }
