kind: lattice
rows: 10
columns: 10
count: 20
objective: speed # or power
decay: 0.3
