"""Runs the kernels. A `Farm` is a layout held on a device, with the operations that change it."""
