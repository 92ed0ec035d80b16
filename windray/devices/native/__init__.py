"""The compiled kernels, one module for each SIMD level."""
