name: beam
trust:
  beam: 1.0e-3
