# Every key can be set on the command line: windray solve FILE time_limit=60 schedule.pool_size=20
# Types and ranges are in windray/core/settings.py.
defaults:
  - schema
  - portfolio: all
  - device: auto
  - tracking: mlflow
  - algorithm@algorithm.greedy: greedy
  - algorithm@algorithm.anneal: anneal
  - algorithm@algorithm.strips: strips
  - algorithm@algorithm.shifts: shifts
  - algorithm@algorithm.tabu: tabu
  - algorithm@algorithm.beam: beam
  - algorithm@algorithm.crystals: crystals
  - algorithm@algorithm.plane: plane
  - _self_
  - experiment: null

time_limit: 600 # seconds from the start of the process to its exit
work: null # a budget in moves scored, such as 1e9, under which a seed repeats exactly
seed: 0
workers: auto # CPU actors on each node, which share its cores as threads
cores: auto # what CPU affinity, the batch system and the container allow
out: .
start: null # a folder of layouts to continue from
site: {} # site.KEY=VALUE changes a key of a YAML input, as in site.costs.cable_per_m=600

flow: # for `windray flow`; the mesh is set in the site file, so that `solve` finds the same one
  directions: null # such as [210]; by default all of the site's
  points: null # a file of x, y and height, at which the wind is wanted

les: # for `windray simulate`
  direction: 270 # from which the wind blows, or a list such as [265,270,275]
  weights: null # of those directions; by default their frequencies in the site's wind
  speed: 8 # m/s at hub height
  turbulence: null # by default the site's; 0 gives a steady, uniform wind
  roughness: null # in metres; by default that which would make this turbulence
  duration: 1200 # simulated seconds over which results are averaged
  rotors: auto # discs, or lines; auto takes lines if the site gives `blades`
  cells_per_diameter: null # by default 8 for discs, and 24 for lines
  # The box, in diameters. It grows sideways as the wakes need.
  upstream: 3
  downstream: 3
  width: 6 # beyond the farm's own
  height: null # by default from 5 to 15, so that the rotors block a tenth of the cross-section
  mach: 0.1 # of the wind on the lattice; the time goes by its inverse
  smagorinsky: 0 # the constant of an eddy viscosity, beyond the collision's own

cluster:
  address: null # of a running Ray cluster to join; by default Ray starts here, on loopback
  start_patience: 120 # seconds for the first worker to be ready
  patience: 15 # seconds that a task may be overdue, or Ray silent, before it is given up
  replacements: 3 # of CPU workers that fail
  # Ray takes several seconds to start. With less than this left, search stays in one process.
  min_seconds: 15
  cores_per_worker: 4 # under workers=auto, within the bounds below
  min_workers: 2
  max_workers: 16

gpu:
  # A team is one warp. The GPU's teams are shared among several searches, each on its own stream.
  teams_per_multiprocessor: 12
  teams_per_search: 128
  max_searches: 32
  memory_share: 0.5 # of what is free at the start
  # An anneal gives each block of four teams a strip of at least this height. The gaps between the
  # strips need not stop the faint, far wakes.
  strip_rows: 12
  gap_rows: 8
  beam_widening: 4 # times algorithm.beam.width, if memory allows
  greedy_share: 0.8 # one gain map places only cells that gain this share of its best
  patience: 5 # seconds for a launch to end, after which the GPU counts as hung

schedule:
  shutdown_seconds: 0.8 # kept back for the last reports, MLflow and exit
  shutdown_seconds_per_cell: 8.0e-8 # more for large inputs, whose last steps take longer
  shutdown_share: 0.004 # and this much of a long run, as a cushion against a busy machine
  longest_cushion: 5
  first_answer_seconds: 0.1 # for each problem
  # The longest task while Ray starts, so that the actors soon take over. A later round's anneal
  # stays whole if it takes at most 16 times this.
  handover_seconds: 0.5
  round_patience: 2 # seconds that a round waits for an anneal that is overdue
  # A problem's share of the time goes by (turbines + base_weight) ^ weight_exponent. All problems
  # count alike in the ranking, and a second buys more on a small one.
  base_weight: 50
  weight_exponent: 0.6

  # Annealing is a tournament. The first round starts afresh; each later anneal splices the best
  # strips of several earlier layouts and reheats them. Shares are of the run's time.
  rounds:
    - { share: 0.22, anneals: 6, heat: 0.12 }
    - { share: 0.63, anneals: 1, heat: 0.05 }
  # With more time than this for each turbine, rounds grow both wider and deeper.
  seconds_per_turbine: 0.03
  parents: 8 # layouts spliced into one start

  # On a grid, beam search tries crystals before the last round, for this share of the time
  # that the rounds leave.
  crystal_share: 0.7
  crystal_heat: 0.045

  # A small layout gains less from a longer anneal than from refinement. On a grid, an anneal of the
  # last round has had enough after (turbines + base_weight)^3 times this many seconds.
  # Only beyond that does the round grow wider as well as deeper.
  saturation: 2.0e-7
  most_spared: 0.5 # of that round's time; refinement's tasks shorten in step

  # The rest of the time goes to short tasks on the best layout, by what each algorithm has gained.
  refine_share: 0.02 # of the problem's time, for one task of the most trusted algorithm
  min_task_seconds: 0.05
  seconds_per_outcome: 0.004 # with many threads, tasks grow so that outcomes come no more often
  gain_memory: 0.7 # what is left of an algorithm's credit after each of its tasks

  pool_size: 12 # or what the widest round needs
  pool_distance: 0.02 # members differ in at least this share of their turbines
