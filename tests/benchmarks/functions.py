"""Each time is the difference between many runs and a few, which takes out the start."""
import time

import winnow


def empty(inputs, seed):
    return {"y": inputs["x"]}


def busy(inputs, seed):
    end = time.process_time() + 0.005
    while time.process_time() < end:
        pass
    return {"y": inputs["x"]}


def seconds_a_run(model, runs, threads):
    def seconds(count):
        start = time.perf_counter()
        winnow.simulate(model, points={"x": 0.3}, replicates=count, inputs={"x": (0, 1)},
                        outputs="y", threads=threads, progress=False)
        return time.perf_counter() - start
    return (seconds(runs + 10) - seconds(10)) / runs


gain = seconds_a_run(busy, 1000, 1) / seconds_a_run(busy, 1000, 2)
print(f"| Python | {1e6 * seconds_a_run(empty, 30000, 1):.0f} | {gain:.2f} |")
