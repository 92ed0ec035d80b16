"""The `windray` command, with one file for each of its commands. The only importer of Hydra."""
