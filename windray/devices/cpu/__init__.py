"""The CPU as a device: NumPy arrays, and compiled kernels that work on them without the GIL."""
