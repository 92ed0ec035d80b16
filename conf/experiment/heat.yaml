# @package _global_
# How hot should the long anneal start? Twelve jobs, in six minutes.
time_limit: 30
hydra:
  sweeper:
    params:
      schedule.rounds.1.heat: 0.03,0.045,0.06,0.09
      seed: 1,2,3
