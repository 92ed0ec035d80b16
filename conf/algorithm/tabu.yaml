strip_rows: [6, 10, 16] # one walk stays in such a strip
iterations: 150
tenure: [3, 7, 15] # iterations for which a touched cell stays tabu; drawn for each walk
windows: 12 # sampled in each iteration
half_columns: 8
half_rows: 3
candidates: 24 # in each window
