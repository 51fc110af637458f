# The screening model of Ellis et al. (2018), for configs/decisions/prostate.yaml to search.
simulator:
  name: prostate
  men: 10000000
  cohort: 1             # every run lives the same men, so the outputs have no noise
  count_biopsies: true
constraints:
  - x1 <= x2 <= x3 <= x4
method: prior           # there are no data to fit
