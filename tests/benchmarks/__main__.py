"""Prints the figures of docs/benchmarks.md: `make bench`, or `make bench ONLY="speed memory"`."""

import sys

from tests.benchmarks import battery, lifetimes, performance

BENCHMARKS = {
    "speed": performance.speed,
    "memory": performance.memory,
    "model": battery.model,
    "fits": battery.fits,
    "paper": lifetimes.paper,
    "steps": lifetimes.steps,
    "scenarios": lifetimes.scenarios,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"Choose from: {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"## {name}\n", flush=True)
        print(BENCHMARKS[name](), flush=True)
