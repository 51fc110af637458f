# Fit an individual-based model to the influenza outbreak of 1978 in an English boarding school.
# The data are from "Influenza in a boarding school", British Medical Journal, 4 March 1978.
simulator: boarding_school
start_date: 1978-01-17
observations: {file: boarding_school.csv, likelihood: poisson}
targets:
  ill: {value: 512, sd: 5}   # boys who were ever in bed, of 763
method: {name: posterior, max_runs: 2000}
