# The running example of Andrianakis et al. (2015): where is sin(0.04 pi x) between -0.8 and -0.63?
# The exact answer is [30.42, 32.38] and [42.62, 44.58].
simulator: sine
targets:
  y: [-0.8, -0.63]   # a 95% interval, so two sd either way; the region reaches to three
method: history_matching
