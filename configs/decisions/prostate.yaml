# Which PSA thresholds gain the most life, if screening may lead to one biopsy for each man?
# The cap is an example, and no guideline's.
levers: {x1: [0.5, 6], x2: [0.5, 6], x3: [0.5, 6], x4: [0.5, 6]}
maximise: life_days_gained
subject_to: ["mean(biopsies) <= 100"]
