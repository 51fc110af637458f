# Finds the inputs at which the model gives these observations. The ranges are the model's own.
simulator: {name: "NAME", people: 2000}
plugin_path: [build]
targets:
  total: [1500, 1700]             # a 95% interval
  peak: {value: 420, sd: 20}
  ill[10]: {value: 180, sd: 20}   # day 10 of a time series
method: history_matching
