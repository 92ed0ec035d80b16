# @package _global_
# How much of a difference is luck? Five jobs, in five minutes.
time_limit: 60
hydra:
  sweeper:
    params:
      seed: range(1,6)
