# The study of Ellis et al. (2018): emulate the life-days that yearly PSA screening gains, for all
# biopsy thresholds that do not fall with age, from as few runs as possible.
simulator:
  name: prostate
  men: 100000000
  cohort: 1            # every run lives the same men, so the output has no noise
constraints:
  - x1 <= x2 <= x3 <= x4
outputs: [life_days_gained]
method:
  name: active_learning
  se_threshold: 0.05   # days; the paper stops at 0.5
