"""Times astronomix on the gradient of `solve --gradient`, and prints one line of JSON."""

import argparse
import contextlib
import io
import json
import os
import timeit

import numpy as np
from peer import END, GAMMA, initial, velocity_and_pressure


def measure(problem: str, cells: int) -> dict[str, float]:
    # JAX sizes its pool as it loads, and both sides are to have one core.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:1])
    import astronomix
    import jax
    from astronomix.option_classes.simulation_config import BoundarySettings1D

    jax.config.update("jax_enable_x64", True)
    conserved = initial(problem, cells)
    primitive = jax.numpy.asarray(np.array([conserved[0], *velocity_and_pressure(conserved)]))
    ends = astronomix.OPEN_BOUNDARY if problem == "sod" else astronomix.PERIODIC_BOUNDARY
    with contextlib.redirect_stdout(io.StringIO()):
        scheme = astronomix.finalize_config(
            astronomix.SimulationConfig(
                differentiation_mode=astronomix.BACKWARDS,
                solver_mode=astronomix.FINITE_VOLUME,
                riemann_solver=astronomix.HLLC,
                boundary_settings=BoundarySettings1D(ends, ends),
                num_cells=cells,
            ),
            primitive.shape,
        )
    numbers = astronomix.SimulationParams(C_cfl=0.8, gamma=GAMMA, t_end=END[problem])
    names = astronomix.get_registered_variables(scheme)
    weights = (np.arange(cells) + 0.5) / cells**2

    def moment(start: jax.Array) -> jax.Array:
        density = astronomix.time_integration(start, scheme, numbers, names)[0]
        return (density * density * weights).sum()

    gradient = jax.jit(jax.grad(moment))
    # The first call compiles, and is not timed.
    by_density = float(gradient(primitive)[0].sum())
    times = timeit.repeat(lambda: gradient(primitive).block_until_ready(), number=1, repeat=3)
    return {"gradient_seconds": min(times), "by_density": by_density}


if __name__ == "__main__":
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--problem", choices=["sod", "density-wave"], default="sod")
    flags.add_argument("--cells", type=int, default=1000)
    print(json.dumps(measure(**vars(flags.parse_args()))))
