"""The Ising lattice of Kagemoto (2024), and its form as a QUBO."""
