# Temperatures ("heats") are shares of the power of a lone turbine on a good cell.
cold: 0.007 # geometric cooling ends here
quench_share: 0.08 # the last of the time, in which the heat falls from `cold` to nothing

# The kinds of step, taken in turn. Each scores `candidates` among the free cells of a window.
proposals:
  - { lifts: true, stride: 1, half_columns: 8, half_rows: 3, candidates: 16 }
  - { lifts: false, stride: 1, half_columns: 15, half_rows: 3, candidates: 16 }
  - { lifts: true, stride: 1, half_columns: 3, half_rows: 2, candidates: 16 }
  - { lifts: true, stride: 1, half_columns: 12, half_rows: 3, candidates: 16 }
  - { lifts: false, stride: 2, half_columns: 15, half_rows: 2, candidates: 16 }
quench_proposals:
  - { lifts: true, stride: 1, half_columns: 4, half_rows: 2, candidates: 48 }
  - { lifts: true, stride: 1, half_columns: 15, half_rows: 3, candidates: 64 }
  - { lifts: false, stride: 1, half_columns: 15, half_rows: 3, candidates: 64 }

# What an empty place is worth, in temperatures: reluctance - reluctance_slope * ln(Dmin). A hot,
# closely spaced farm would otherwise jam with turbines that make nothing.
reluctance: 4.6
reluctance_slope: 1.2

# While Nmax binds, each turbine must earn a price, which is steered to leave `slack` places free.
price_rate: 0.1
slack: 0.5

# Fresh anneals vary, so that they settle on different structures.
windy_starts: 0.2 # the share that starts with only the windiest cells of each row packed
windy_shares: [0.1, 0.15, 0.25] # of a row, for such a start
greedy_starts: 0.5 # the share of the others that starts from a greedy layout, not an empty one
heat_spread: 1.7 # the heat is multiplied or divided by up to this
reluctance_spread: 1.2

# Refinement anneals one strip of the best layout again.
strip_rows: [24, 48, 96]
strip_heats: [0.035, 0.06, 0.09]

# Where two layouts are spliced, the seam is annealed.
seam_cost: 0.8 # the share of a seam's loss that is expected to remain
seam_rows: 8 # on each side
seam_heat: 0.02
seam_share: 0.1 # of the task's time
