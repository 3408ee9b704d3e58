"""Prints the figures of docs/benchmarks.md: `make bench`, or `make bench ONLY="speed memory"`."""

import sys
import time

from tests.benchmarks import (
    advice,
    battery,
    condition,
    device,
    drawn,
    evidence,
    faults,
    gauge,
    lifetimes,
    performance,
    planner,
    rivals,
    service,
    steering,
    village,
)

BENCHMARKS = {
    "speed": performance.speed,
    "memory": performance.memory,
    "reading": performance.reading,
    "service": service.footprint,
    "model": battery.model,
    "fits": battery.fits,
    "chemistries": battery.chemistries,
    "lives": evidence.measured_lives,
    "undercharge": evidence.undercharge,
    "projections": evidence.projections,
    "paper": lifetimes.paper,
    "steps": lifetimes.steps,
    "real-logs": gauge.real_logs,
    "gauge": gauge.in_the_twin,
    "gauge-doubt": gauge.on_drawn_sites,
    "condition": condition.whole_lives,
    "drawn": drawn.whole_lives,
    "drawn-models": drawn.other_models,
    "advice": advice.on_drawn_sites,
    "rivals": rivals.rivals,
    "dark-hours": rivals.dark_hours,
    "models": rivals.models,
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
    "faults": faults.detection,
    "false-alarms": faults.false_alarms,
    "guesses": faults.guesses,
    "steering": steering.gains,
    "solar": device.solar,
    "flash": device.flash,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"Choose from: {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"## {name}\n", flush=True)
        started = time.monotonic()
        print(BENCHMARKS[name](), flush=True)
        print(f"That took {time.monotonic() - started:.0f} s.\n", file=sys.stderr)
