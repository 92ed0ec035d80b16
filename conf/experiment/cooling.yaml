# @package _global_
# Between which temperatures should the long anneal cool? Twenty-six jobs, in nine minutes.
defaults:
  - override /hydra/sweeper: optuna
time_limit: 20
hydra:
  sweeper:
    params:
      schedule.rounds.1.heat: interval(0.03, 0.09)
      algorithm.anneal.cold: tag(log, interval(0.002, 0.02))
