# The second study of Leigh and Bryant (2015): when does a crop that was domesticated twice seem to
# have one origin? Of the seven inputs, only the crop's size and the time since merging matter much.
simulator: domestication
outcome: monophyletic == 1
method: {name: outcome_sampling, max_runs: 5000}
