name: all
# The algorithms that run, each with the gain it is trusted for before it has shown any, as a share
# of the problem's power. When none gains, refinement time is divided in these proportions.
trust:
  anneal: 1.0e-3
  tabu: 3.0e-4
  beam: 1.0e-4
