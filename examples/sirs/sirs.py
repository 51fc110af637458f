"""A stochastic SIRS epidemic, one run a start: python3 sirs.py aSI aIR aSR SEED."""
import random
import sys

PEOPLE = 1000
DAYS = 10


def simulate(infection: float, recovery: float, waning: float, seed: int) -> list[int]:
    """The susceptible, infected and recovered on the last day, by Gillespie's method."""
    stream = random.Random(seed)
    state = [PEOPLE - 50, 50, 0]
    now = 0.0
    while True:
        rates = [infection * state[0] * state[1] / PEOPLE, recovery * state[1], waning * state[2]]
        now += stream.expovariate(sum(rates)) if sum(rates) > 0 else DAYS
        if now >= DAYS:
            return state
        leaving = stream.choices(range(3), rates)[0]
        state[leaving] -= 1
        state[(leaving + 1) % 3] += 1


if __name__ == "__main__":
    counts = simulate(float(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
    for name, count in zip(["nS", "nI", "nR"], counts):
        print(f"{name}={count}")
