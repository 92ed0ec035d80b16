"""Each algorithm's policy. It drives a device's kernels in slices of a few milliseconds."""
