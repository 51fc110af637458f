"""Cases on each day, and deaths, which the stored study did not name."""
import json
import random
import sys

with open(sys.argv[1]) as requests, open(sys.argv[2], "w", buffering=1) as replies:
    for line in requests:
        run = json.loads(line)
        random.seed(run["seed"])
        a = run["inputs"]["a"]
        deaths = 2 * a + random.gauss(0, 0.1)
        cases = [a + day + random.gauss(0, 0.3) for day in range(1, 4)]
        print(json.dumps({"cases": cases, "deaths": deaths}), file=replies)
