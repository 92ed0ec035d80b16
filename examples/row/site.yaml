# Four invented turbines in the wind of the example site. docs/simulation.md walks through it.
turbine: { curve: ../site/turbine.csv, diameter: 160, hub_height: 105 }
wind: ../site/wind.csv
wake: { model: niayifar }
turbulence: 0.07
