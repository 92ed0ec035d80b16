# Tuning with Optuna, under the names of Hydra's plug-in; see docs/tuning.md.
defaults:
  - sampler: tpe
  - _self_

n_trials: 20
check_seeds: 3 # fresh seeds on which the best trial is compared with the defaults; 0 for none
study_name: null # the name of the sweep in MLflow
params: null # keys and their search spaces, as on the command line

# These three can have no other value.
direction: maximize
n_jobs: 1 # each trial has all the workers
storage: null # trials are stored in the result folder and in MLflow
