# @package _global_
# How hot should the long anneal start? Twelve jobs, in six minutes.
time_limit: 30
hydra:
  sweeper:
    params:
      schedule.rounds.1.heat: 0.035,0.05,0.07,0.1
      seed: 1,2,3
