# The SIRS study with a model behind a UM-Bridge server, which takes three rates and gives three counts.
simulator:
  name: umbridge
  url: http://localhost:4242   # or a list of servers
  timeout: 60
inputs:
  aSI: [0.1, 0.8]
  aIR: [0, 0.5]
  aSR: [0, 0.05]
targets:
  nS: [580, 651]
  nI: {value: 169, sd: 8.45}
  nR: [199, 221]
method: history_matching
