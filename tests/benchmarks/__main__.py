"""Prints the figures of docs/benchmarks.md: `make bench`, or `make bench ONLY="speed memory"`."""

import sys

from tests.benchmarks import (
    battery,
    device,
    gauge,
    lifetimes,
    performance,
    planner,
    rivals,
    village,
)

BENCHMARKS = {
    "speed": performance.speed,
    "memory": performance.memory,
    "reading": performance.reading,
    "model": battery.model,
    "fits": battery.fits,
    "paper": lifetimes.paper,
    "steps": lifetimes.steps,
    "real-logs": gauge.real_logs,
    "gauge": gauge.in_the_twin,
    "rivals": rivals.rivals,
    "other-worlds": rivals.other_worlds,
    "ablation": rivals.ablation,
    "priority": rivals.priority,
    "village": village.beside_jan,
    "microgrids": village.beside_microgrids,
    "sizing": village.sizing,
    "health": village.health,
    "bordin": planner.bordin,
    "corengia": planner.corengia,
    "aaslid": planner.aaslid,
    "optimum": planner.optimum,
    "plans": planner.in_the_twin,
    "solar": device.solar,
    "flash": device.flash,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"Choose from: {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"## {name}\n", flush=True)
        print(BENCHMARKS[name](), flush=True)
