# A BehaviorSpace table with a row for every step. Run it with: winnow run study.yaml
data: grazing-table.csv
inputs: [birth-rate, grass]      # grass is a chooser, with words for values
outputs: [count sheep]           # the last step, and the whole series
method: emulation
