# The table of Mesa's batch_run, matched to weekly counts. Run it with: winnow run study.yaml
data: batch-run.csv
inputs: {infection_rate: [0.3, 0.9]}
start_date: "2024-01-01"         # of step 0
days_per_step: 7
observations: {file: observed.csv, likelihood: poisson}
method: {name: history_matching, max_runs: 40}   # no more than the table holds
