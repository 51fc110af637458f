# A first study, which takes seconds: fit three rates of a stochastic SIRS epidemic to the counts
# on day 10. The model and targets are an example of the R package hmer.
simulator: sirs
inputs:
  aSI: [0.1, 0.8]    # infection
  aIR: [0, 0.5]      # recovery
  aSR: [0, 0.05]     # loss of immunity
targets:
  nS: [580, 651]     # a 95% interval
  nI: {value: 169, sd: 8.45}
  nR: [199, 221]
method: history_matching
