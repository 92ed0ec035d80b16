kind: lattice
rows: 3
columns: 3
count: 4
