"""Records runs in MLflow, which is imported only in child processes."""
