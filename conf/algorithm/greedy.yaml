first_stride: 4 # a new layout is sketched on every fourth column before all cells are scored
strip_rows: [2, 4, 8, 16] # as an algorithm of its own, greedy clears such a strip and refills it
exchange_share: 0.02 # at the cap, up to this share of the weakest turbines is placed anew
