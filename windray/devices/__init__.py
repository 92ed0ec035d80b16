"""Runs the kernels: on a `Farm`, which is a layout on a grid, or on a plane's `Field`."""
