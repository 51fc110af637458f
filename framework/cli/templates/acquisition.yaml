# Lets this rule choose the runs from which a test function is learned.
simulator: piston
plugin_path: [build]
acquisition: {name: "NAME", candidates: 200}
method: {name: active_learning, max_runs: 60}
