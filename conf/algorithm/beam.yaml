width: 32 # rounded up to a multiple of 32
strip_rows: [1, 2, 4, 7]
strides: [1, 2, 4, 8] # the mean number of columns from one that is tried to the next
tolls: [0.3, 0.6, 0.9] # on each turbine, as a share of what those it replaces gained on average
# From nothing, the grid is swept once at each price, a share of a lone turbine's power.
prices: [0.8, 0.6, 0.4, 0.2, 0.0]
