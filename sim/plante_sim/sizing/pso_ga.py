"""Jan's hybrid, from pymoo: a genetic algorithm, whose last generation becomes a swarm."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.core.problem import Problem

from .designs import Design, Space
from .trials import Trials

_POPULATION = 12
_MOST_GENERATIONS = 30
# Any design that passes the limit is worse than any that does not.
_PENALTY = 1e15


def search_pso_ga(space: Space, trials: Trials, seed: int) -> None:
    Config.warnings["not_compiled"] = False
    positions = space.positions
    problem = Problem(n_var=len(Design._fields), n_obj=1, xl=0.0, xu=1.0)

    def fitness(design: Design) -> float:
        excess, cost = trials.rank(design) if design in trials.results else (2.0, 0.0)
        return _PENALTY * (1 + excess) if excess else cost

    def evolve(algorithm: Any, until_runs_left: int) -> Any:
        algorithm.setup(problem, seed=seed, termination=("n_gen", _MOST_GENERATIONS))
        while algorithm.has_next():
            population = algorithm.ask()
            distances = np.linalg.norm(population.get("X")[:, None] - positions[None], axis=2)
            designs = [space.designs[row] for row in distances.argmin(axis=1)]
            trials.add(designs)
            population.set("F", np.array([[fitness(design)] for design in designs]))
            algorithm.tell(infills=population)
            if trials.runs_left <= until_runs_left:
                break
        return algorithm.pop.get("X")

    parents = evolve(GA(pop_size=_POPULATION), trials.most_runs // 2)
    evolve(PSO(pop_size=len(parents), sampling=parents, adaptive=False, pertube_best=False), 0)
