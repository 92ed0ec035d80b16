"""Plots and the HTML page, made from journals after a run has ended."""
