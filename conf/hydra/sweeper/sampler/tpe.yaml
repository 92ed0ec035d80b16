name: tpe # Optuna's tree-structured Parzen estimator
seed: 0
n_startup_trials: 10 # that are drawn at random
