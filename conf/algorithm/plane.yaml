# For real sites, lattices and packing. Lengths are shares of the usual distance between neighbours.
# Heats are shares of the roughness: by how much a good place beats a middling one.
heats: [0.06, 0.1, 0.15, 0.22, 0.33] # an anneal starts from one of these
cold: 0.01
near: 0.02 # the least and the greatest window in which a turbine wanders
wide: 0.3
far: 0.4 # the window in which a new place is sought
jump_share: 0.3 # of the steps, in which a turbine is also offered a new place
windows: 24 # sampled to fill a vacancy
quench_sweeps: 12 # over all turbines, to settle a layout

lattice_share: 0.5 # of a fresh anneal's time, spent on choosing a lattice to start from
sketch_share: 0.65 # of an anneal's time, spent on a rose of fewer directions

most_lifted: 6 # turbines that greedy and beam search take out to place anew
beam_width: 6
tabu_moves: 3 # tried in each iteration
tabu_tenure: 5

# Packing moves all discs at random and lets them settle again.
shakes: [0.15, 0.25, 0.4]
tolerance: 0.05 # the share by which a hop may raise the overlap, on average
patience: 150 # hops without a record, before a new start
relax_iterations: 400
fitting_seconds: 60 # the longest search for room, where a site's count is tight
