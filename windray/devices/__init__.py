"""Runs the kernels on a CPU or a GPU: as a `Farm` on a grid, or as `PlaneKernels`."""
