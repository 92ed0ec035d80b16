"""Farms on NVIDIA GPUs. `runtime` is the only importer of CuPy."""
