name: tabu
trust:
  tabu: 1.0e-3
