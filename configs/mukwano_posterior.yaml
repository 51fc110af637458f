# The posterior of an individual-based model of HIV in rural Uganda, given 18 observations.
# Ranges and targets are those of Andrianakis et al. (2017), Tables 1 and 2.
simulator: mukwano
seed: 1

method: {name: posterior, max_runs: 10000}

inputs:                 # each prior is uniform
  mhag: [0.01, 0.5]     # share of men with high activity
  whag: [0.01, 0.5]     # share of women with high activity
  mag: [0, 1]           # mixing within activity groups
  hacr1: [0, 10]        # high-activity contact rate, period 1
  lacr1: [0, 2]         # low-activity contact rate, period 1
  sy2: [1986, 1992]     # start of period 2
  hacr2: [0, 10]        # high-activity contact rate, period 2
  lacr2: [0, 2]         # low-activity contact rate, period 2
  sy3: [1998, 2002]     # start of period 3
  hacr3: [0, 10]        # high-activity contact rate, period 3
  lacr3: [0, 2]         # low-activity contact rate, period 3
  atp: [0, 1]           # mean chance of transmission per act, primary stage
  rtp: [1, 3]           # male-to-female over female-to-male transmission
  lmhc: [0, 1]          # share of low-activity men with high concurrency
  lwhc: [0, 1]          # share of low-activity women with high concurrency
  mchc1: [0, 1]         # availability of partnered men, period 1
  fchc1: [0, 1]         # availability of partnered women, period 1
  mchc2: [0, 1]         # availability of partnered men, period 2
  fchc2: [0, 1]         # availability of partnered women, period 2
  mchc3: [0, 1]         # availability of partnered men, period 3
  fchc3: [0, 1]         # availability of partnered women, period 3
  dlp: [5, 20]          # mean duration of long partnerships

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
