# The SIRS study with a Python program that makes one run and prints name=value lines.
simulator:
  name: command
  run: [python3, sirs.py, "{aSI}", "{aIR}", "{aSR}", "{seed}"]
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
