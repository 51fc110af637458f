# The SIRS study with an R script that makes a batch of runs, so that R starts less often.
simulator:
  name: command
  run: [Rscript, sirs.R, "{inputs.csv}", "{outputs.csv}"]
  timeout: 600
inputs:
  aSI: [0.1, 0.8]
  aIR: [0, 0.5]
  aSR: [0, 0.05]
targets:
  nS: [580, 651]
  nI: {value: 169, sd: 8.45}
  nR: [199, 221]
method: history_matching
