# Fits daily counts, which are simulated ones. The inputs' ranges are the model's own.
# Then forecast with: winnow project results/NAME --conditioned
simulator: {name: "NAME", days: 44}
plugin_path: [build]
start_date: 2031-03-01   # the date of time 0
observations: {file: cases.csv, likelihood: poisson}
method: {name: posterior, max_runs: 1000}
