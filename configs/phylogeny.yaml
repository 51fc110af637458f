# The first example of Leigh and Bryant (2015): when is UPGMA's tree at least as close to the true
# one as neighbour joining's? The paper finds a probability of 0.116, from 101,000 runs.
simulator: phylogeny
outcome: upgma_distance <= nj_distance
method: {name: outcome_sampling, max_runs: 5000}
