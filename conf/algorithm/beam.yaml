# Prices and tolls are shares of the power of a lone turbine on a good cell.
width: 64 # rounded up to a multiple of 32
strip_rows: [1, 2, 3, 4]
strides: [1, 2] # the mean number of columns from one that is tried to the next
tolls: [0.0, 0.05, 0.1, 0.2] # the guessed harm of a turbine at the west edge to later ones
prices: [0.6, 0.3, 0.1, 0.0] # from nothing, the site is swept once at each price
