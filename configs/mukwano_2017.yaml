# The recipe of Andrianakis et al. (2017) on this project's Mukwano model. It takes hours.
simulator: mukwano
targets: mukwano_targets.csv
emulator: {name: gaussian_process, kernel: matern52, trend: cubic, warp: false, noise: varying}
method:
  name: history_matching
  max_runs: 201700
  max_waves: 6
  points: [240, 242, 249, 250, 516, 520, 500]   # by wave; the last goes on
  replicates: 100
  variance: emulated
  discrepancy: papers
  cutoff: 3
  second_cutoff: [0, 0, 0, 2.7]  # the paper adds these tests at wave 4; the two values are assumed
  third_cutoff: [0, 0, 0, 2.3]
  multivariate: [0, 0, 0, 0.95]
  overrule: false                # a point must pass every wave
  tighten: false
  modes: false
  goal: 1
  likelihood: independent
  verification_points: 200
