"""One folder for each kind of problem: its model, input, result files and picture."""
