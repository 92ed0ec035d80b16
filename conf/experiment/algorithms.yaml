# @package _global_
# Which algorithm wins? Twelve jobs, in four minutes.
time_limit: 20
hydra:
  sweeper:
    params:
      portfolio: all,anneal,tabu,beam
      seed: 1,2,3
