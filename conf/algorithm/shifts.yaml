# Some of annealing's refinement tasks move the whole layout north or south, and anneal it briefly.
share: 0.5 # of those tasks
tries: 4 # in each
heat: 0.033
near_rows: 8 # half of the shifts go at most this far
far_share: 0.25 # and the others at most this share of the grid's height
