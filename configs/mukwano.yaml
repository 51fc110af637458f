# Match an individual-based model of HIV in rural Uganda to 18 observations.
# Inputs and targets are those of Andrianakis et al. (2017), Tables 1 and 2.
# `winnow plugins mukwano` lists the 22 inputs with their ranges.
simulator: mukwano
seed: 1

method:
  name: history_matching
  max_runs: 7000
  verification_points: 200   # 30 runs at each, apart from the budget, as in both papers
  discrepancy: papers   # 10% of the variance of the mean output, as in both papers

targets:                # 95% intervals
  psm: [2986, 3650]     # men and women in 2008
  psf: [3374, 4124]
  ampi: [0.400, 0.489]  # new partnerships per man in 2008
  p92m: [0.084, 0.112]  # HIV prevalence by year and sex
  p92f: [0.096, 0.124]
  p01m: [0.070, 0.090]
  p01f: [0.083, 0.107]
  p07m: [0.060, 0.084]
  p07f: [0.093, 0.119]
  m1l: [34.62, 42.31]   # % of men with one long, one short, one partnership in all
  m1s: [10.86, 13.27]
  m1: [37.83, 46.24]
  m2l: [3.38, 4.13]     # % of men with two or more
  m2s: [1.69, 2.07]
  m2: [8.66, 10.59]
  w2l: [0.85, 1.03]     # % of women with two or more
  w2s: [0.42, 0.52]
  w2: [2.17, 2.65]
