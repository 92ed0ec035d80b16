"""Large-eddy simulation of a farm by the lattice Boltzmann method."""
