"""The algorithms' policies. Each drives a farm's kernels in slices of a few milliseconds."""
