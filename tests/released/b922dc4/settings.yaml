# Every setting of release b922dc4, as its --show-config printed them.
portfolio:
  name: all
  trust:
    anneal: 0.001
    tabu: 0.0003
    beam: 0.0001
device:
  kind: auto
gpu:
  teams_per_multiprocessor: 12
  teams_per_search: 128
  max_searches: 32
  memory_share: 0.5
  strip_rows: 12
  gap_rows: 8
  beam_widening: 4
  greedy_share: 0.8
tracking:
  enabled: true
  uri: null
  experiment: windray
algorithm:
  greedy:
    sketch_cells: 200000
    max_stride: 4
    strip_rows:
    - 2
    - 4
    - 8
    - 16
    exchange_share: 0.02
  anneal:
    proposals:
    - lifts: true
      stride: 1
      half_columns: 8
      half_rows: 3
      candidates: 16
    - lifts: false
      stride: 1
      half_columns: 15
      half_rows: 3
      candidates: 16
    - lifts: true
      stride: 1
      half_columns: 3
      half_rows: 2
      candidates: 16
    - lifts: true
      stride: 1
      half_columns: 12
      half_rows: 3
      candidates: 16
    - lifts: false
      stride: 2
      half_columns: 15
      half_rows: 2
      candidates: 16
    quench_proposals:
    - lifts: true
      stride: 1
      half_columns: 4
      half_rows: 2
      candidates: 48
    - lifts: true
      stride: 1
      half_columns: 15
      half_rows: 3
      candidates: 64
    - lifts: false
      stride: 1
      half_columns: 15
      half_rows: 3
      candidates: 64
    cold: 0.007
    quench_share: 0.08
    reluctance: 4.6
    reluctance_slope: 1.2
    price_rate: 0.1
    slack: 0.5
    windy_starts: 0.2
    windy_shares:
    - 0.1
    - 0.15
    - 0.25
    greedy_starts: 0.5
    heat_spread: 1.7
    reluctance_spread: 1.2
    strip_rows:
    - 24
    - 48
    - 96
    strip_heats:
    - 0.035
    - 0.06
    - 0.09
    seam_cost: 0.8
    seam_rows: 8
    seam_heat: 0.02
    seam_share: 0.1
  shifts:
    share: 0.5
    tries: 4
    heat: 0.033
    near_rows: 8
    far_share: 0.25
  tabu:
    strip_rows:
    - 6
    - 10
    - 16
    iterations: 150
    tenure:
    - 3
    - 7
    - 15
    windows: 12
    half_columns: 8
    half_rows: 3
    candidates: 24
  beam:
    width: 32
    strip_rows:
    - 1
    - 2
    - 4
    - 7
    strides:
    - 1
    - 2
    - 4
    - 8
    tolls:
    - 0.3
    - 0.6
    - 0.9
    prices:
    - 0.8
    - 0.6
    - 0.4
    - 0.2
    - 0.0
  crystals:
    widths:
    - 9
    - 3
    area_factors:
    - 0.7
    - 0.85
    - 1.0
    - 1.2
    surplus: 1.2
    healing: 0.55
  plane:
    heats:
    - 0.06
    - 0.1
    - 0.15
    - 0.22
    - 0.33
    cold: 0.01
    near: 0.02
    wide: 0.3
    far: 0.4
    jump_share: 0.3
    windows: 24
    quench_sweeps: 12
    lattice_share: 0.5
    sketch_share: 0.65
    most_lifted: 6
    beam_width: 6
    tabu_moves: 3
    tabu_tenure: 5
    shakes:
    - 0.15
    - 0.25
    - 0.4
    tolerance: 0.05
    patience: 150
    relax_iterations: 400
    fitting_seconds: 60.0
cluster:
  address: null
  start_patience: 120.0
  patience: 15.0
  replacements: 3
  min_seconds: 15.0
  cores_per_worker: 4
  min_workers: 2
  max_workers: 16
schedule:
  rounds:
  - share: 0.22
    anneals: 6
    heat: 0.12
  - share: 0.63
    anneals: 1
    heat: 0.05
  shutdown_seconds: 0.8
  shutdown_seconds_per_cell: 8.0e-08
  shutdown_share: 0.004
  longest_cushion: 5.0
  first_answer_seconds: 0.1
  handover_seconds: 0.5
  base_weight: 50.0
  weight_exponent: 0.6
  seconds_per_turbine: 0.03
  parents: 8
  crystal_share: 0.7
  crystal_heat: 0.045
  saturation: 2.0e-07
  most_spared: 0.5
  refine_share: 0.02
  min_task_seconds: 0.05
  gain_memory: 0.7
  pool_size: 12
  pool_distance: 0.02
seed: 0
workers: auto
cores: auto
out: .
start: null
work: null
time_limit: 600.0
