# The third study of Leigh and Bryant (2015): when does closing Seattle's schools lower the peak of
# an epidemic at least as much as antivirals do? For their other outcomes, swap the sides or compare
# `total`, and raise max_runs: the runs so far then teach the new map too.
simulator: influenza
scenarios:
  closure: {school_closure_days: 14}
  antivirals: {antivirals: true}
outcome: closure.peak <= antivirals.peak   # a tie counts
method: {name: outcome_sampling, max_runs: 1000}
