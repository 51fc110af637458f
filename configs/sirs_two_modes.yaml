# An outbreak from five cases may die out at once, so its runs have two modes. The data come from
# one that took off, and winnow matches on that mode. The targets are points of time series.
simulator: {name: sirs, infected: 5, until: 50}
targets:
  I[10]: {value: 35, sd: 3.5}
  I[25]: {value: 147, sd: 14.7}
  I[50]: {value: 55, sd: 5.5}
  R[10]: {value: 29, sd: 2.9}
  R[25]: {value: 276, sd: 27.6}
  R[50]: {value: 579, sd: 57.9}
method: history_matching
