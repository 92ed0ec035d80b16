"""Greedy placement, annealing, tabu and beam search on a grid of cells."""
