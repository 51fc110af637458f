# The SIRS study with no simulator. Whenever `winnow run tables.yaml` exits with 3, make the runs:
#   Rscript sirs.R results/tables/next_points.csv results/tables/returned/NEW_NAME.csv
inputs:
  aSI: [0.1, 0.8]
  aIR: [0, 0.5]
  aSR: [0, 0.05]
targets:
  nS: [580, 651]
  nI: {value: 169, sd: 8.45}
  nR: [199, 221]
method: history_matching
