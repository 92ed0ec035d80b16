"""The Hydra configuration, installed as `windray.conf`."""
