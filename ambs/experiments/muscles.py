"""What an approximate muscle holds of an instance's optimal solutions."""

import functools

import numpy as np

import ambs
from ambs.arrays import Flags, Ints
from ambs.experiments.rows import Row

MODULES = (__name__, "ambs.alternatives")
"""What a measurement rests on, with the solvers that these import."""


def measure(instance: ambs.Problem, samples: int, seed: int, time_limit: float) -> Row:
    """The cells ``muscle_optimum`` and ``true_muscle``, each None if not proved in time."""
    from ambs.solvers._paper.sampling import approximate_muscle

    sampled = approximate_muscle(instance, samples, seed)
    overlap = None
    if (found := _true_muscle(instance, time_limit)) is not None:
        triples, in_backbone = found
        held = sampled[*triples.T]
        overlap = {
            "triples": len(held),
            "triples_held": int(held.sum()),
            "backbone": int(in_backbone.sum()),
            "backbone_held": int(held[in_backbone].sum()),
        }
    return {"muscle_optimum": _optimum(instance, sampled, time_limit), "true_muscle": overlap}


def _optimum(instance: ambs.Problem, sampled: Flags, time_limit: float) -> float | None:
    try:
        result = ambs.solve(np.where(sampled, instance.costs, np.inf), time_limit=time_limit)
    except ambs.NoSolutionError:
        return None
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result.cost if result.status == "optimal" else None


@functools.lru_cache(maxsize=1)
def _true_muscle(instance: ambs.Problem, time_limit: float) -> tuple[Ints, Flags] | None:
    """The triples of all optimal solutions, and which of them are in the backbone."""
    # The bare cube's labels are its indices.
    table = ambs.muscle(ambs.Problem(instance.costs), time_limit=time_limit)
    if not table.attrs["complete"]:
        return None
    return table.iloc[:, :3].to_numpy(np.int64), table["backbone"].to_numpy(bool)
