"""Counts a peer's runs, and the CPU time that it spends outside them."""
import json
import time


class Meter:
    def __init__(self, model):
        self.model, self.runs, self.start = model, 0, time.process_time()

    def __call__(self, point):
        before = time.process_time()
        result = self.model(point)
        self.runs += 1
        self.start += time.process_time() - before
        return result

    def report(self, answer):
        seconds = time.process_time() - self.start
        print("\n" + json.dumps({"answer": answer.tolist(), "runs": self.runs, "seconds": seconds}))
