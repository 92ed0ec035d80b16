sketch_cells: 200000 # a first answer on a larger grid is sketched on about this many cells
max_stride: 4 # refills and annealing starts score down to every fourth column, so that they vary
strip_rows: [2, 4, 8, 16] # as an algorithm of its own, greedy clears such a strip and refills it
exchange_share: 0.02 # at the cap, up to this share of the weakest turbines is placed anew
