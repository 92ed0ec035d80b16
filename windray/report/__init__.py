"""Comparisons, plots and the HTML page, all made from journals after a run has ended."""
