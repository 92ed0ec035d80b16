"""The `windray` command. The only importer of Hydra."""
