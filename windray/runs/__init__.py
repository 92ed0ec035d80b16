"""Runs and sweeps, and what they leave behind: result folder, journal, MLflow and report."""
