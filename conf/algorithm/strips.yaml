# Several CPU threads share one anneal by taking a strip each. GPUs have `gpu.strip_rows` and
# `gpu.gap_rows` in place of the first two keys.
least_rows: 16 # a step on thinner strips achieves under half as much, so a second anneal is better
gap_rows: 0 # rows that rest between two strips; never fewer than the spacing needs
least_turbines: 16 # in a strip, on average
steps_per_turbine: 3 # from one exchange, in which each strip sees the others' moves, to the next
