# An invented lease in the North Sea, with an invented turbine. docs/sites.md walks through it.
turbine: { curve: turbine.csv, diameter: 160, hub_height: 105 }
wind: wind.csv
wake: { model: niayifar }
turbulence: 0.07
crs: EPSG:32631 # UTM zone 31N; the lease is in degrees, and is projected to it
boundary: lease.geojson
exclusions:
  - { file: cable.geojson, buffer: 250 }
  - { centre: [503800, 6045200], radius: 500 } # a wreck
existing: built.csv
count: 36
min_spacing: 4D
