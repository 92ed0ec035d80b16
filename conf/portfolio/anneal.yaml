name: anneal
trust:
  anneal: 1.0e-3
