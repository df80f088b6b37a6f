"""Installs the peers, runs them and monoflux in turn, and prints the tables of docs/performance.md.

It needs Linux, Python 3.11 or later, and gfortran, and times MPI too if it finds `mpirun`. The
first run compiles Clawpack for this processor, which takes minutes. Run it on an idle machine.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = "numpy==2.4.6 scipy==1.17.1 centpy==0.1 meson==1.12.1 meson-python==0.22.1 ninja==1.13.2"
GRADIENT_PACKAGES = "astronomix==0.6.6 jax==0.10.2"
ROUNDS = 5
# Both sides keep freed memory. The peers allocate in every step, and page faults would hide
# their arithmetic.
ENVIRONMENT = {
    "MALLOC_TRIM_THRESHOLD_": str(2**31 - 1),
    "MALLOC_MMAP_MAX_": "0",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
# What is timed, the case, the case that it is divided by, and the target.
RATIOS = [
    ("200 cells, over 16,384", "euler-200", "euler", "1.6"),
    ("4 million cells, over 16,384", "euler-4m", "euler", "1.2"),
    ("`sod`, over smooth data", "sod", "euler", ""),
    ("Noise at every node, over smooth data", "euler-rough", "euler-smooth", "2"),
    ("`burgers-box`, over smooth data", "burgers-box", "burgers", ""),
    ("Euler from another crate, over the built-in", "euler-own", "euler", "1.15"),
    ("The same with `flux` alone", "euler-flux-only", "euler", "1.7"),
    ("The same on `sod`", "sod-flux-only", "sod", "1.7"),
    ("`f32`, over `f64`", "euler-f32", "euler", "0.6"),
    ("Guard on, over off", "euler", "euler-no-guard", "1.15"),
    ("The same for Burgers", "burgers", "burgers-no-guard", ""),
    ("The same for a scalar law with `flux` alone", "traffic", "traffic-no-guard", ""),
    ("Cr = 0.1, over 0.9", "euler-short", "euler", ""),
    ("Fourth order, over the default", "euler-cos4", "euler", "3"),
    ("The same on `sod`", "sod-cos4", "sod", "3"),
    ("The paper's COS2, over the default", "euler-spline", "euler", ""),
    ("The same by wave, over by component", "euler-characteristic", "euler-spline", "2"),
    ("The same with two-stage ℵ, over constant ℵ", "euler-two-stage", "euler-spline", ""),
    ("The host's interleaved array, over `Solver`", "euler-host", "euler", "1.25"),
    ("`pember` at τ = 1e-12, over no source", "pember-stiff", "pember-no-source", "6"),
    ("`pember` at τ = 1e-12, over τ = 1e-2", "pember-stiff", "pember-mild", "2"),
    ("Shallow water over a bed, over a flat one", "river", "water", "1.8"),
    ("An artery, whose rest is curved, over a river", "artery", "river", ""),
    ("A tenth of the cells solid, over none", "box-bodies", "box", "1.25"),
    ("A basin with shores, over deep water", "basin-shores", "basin-deep", "2.5"),
    ("A film on a slope, over deep water", "basin-film", "basin-deep", "2.5"),
    ("Dry land, over deep water", "basin-dry", "basin-deep", ""),
    ("That film with friction, over none", "basin-friction", "basin-film", ""),
    ("With rain too, over friction alone", "basin-rain-friction", "basin-friction", "2"),
    ("One tracer, over none", "tracers-1", "euler", "1.25"),
    ("4 tracers, over none", "tracers-4", "euler", "2"),
    ("32 tracers, over none", "tracers-32", "euler", "9"),
    ("A mixture of 4, over no tracer", "mixture-4", "euler", "2"),
    ("A mixture of 32, over no tracer", "mixture-32", "euler", "9"),
    ("An atmosphere balanced, over unbalanced", "atmosphere-balanced", "atmosphere", "1.5"),
    ("Sweeps across memory, over along it, at 2,048²", "plane-across", "plane-along", "1.3"),
    ("The same at 192³", "block-across", "block-along", "1.3"),
    ("A Jacobian–vector product, over a step", "euler-product", "euler", "5"),
    ("Assembling a Jacobian, over a step", "jacobian-10k", "euler", ""),
    ("Assembly per cell at 100,000 cells, over 10,000", "jacobian-100k", "jacobian-10k", ""),
]

Record = dict[str, float]
Runner = Callable[..., Record]
Row = tuple[str, float, float, str]


def install(venv: Path, with_clawpack: bool) -> None:
    python = venv / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pip: list[str | Path] = [python, "-m", "pip", "install", "--quiet"]
    subprocess.run([*pip, *PACKAGES.split(), *GRADIENT_PACKAGES.split()], check=True)
    if not with_clawpack or any(venv.glob("lib/*/site-packages/clawpack")):
        return
    if not shutil.which("gfortran"):
        sys.exit("Clawpack needs gfortran; on Debian, run `apt-get install gfortran`")
    tuned = "-O3 -march=native"
    flags = {"FFLAGS": tuned, "CFLAGS": tuned, "PATH": f"{python.parent}:{os.environ['PATH']}"}
    from_source = "--no-build-isolation --no-cache-dir --no-binary clawpack clawpack==5.14.0"
    subprocess.run([*pip, *from_source.split()], check=True, env=os.environ | flags)


def build(*target: str) -> str:
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics", *target]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    messages = [json.loads(line) for line in output.splitlines()]
    return str(next(m["executable"] for m in messages if m.get("executable")))


def measure(*command: object, **flags: object) -> Record:
    words = [*map(str, command), *(f"--{name}={value}" for name, value in flags.items())]
    run = subprocess.run(words, check=True, stdout=subprocess.PIPE, env=os.environ | ENVIRONMENT)
    record: Record = json.loads(run.stdout)
    return record


def in_turn(*runs: Callable[[], Record]) -> list[Record]:
    """The least of each figure, over rounds that take each run in turn."""
    rounds = [[run() for run in runs] for _ in range(ROUNDS)]
    return [
        {key: min(r[key] for r in records) for key, v in records[0].items() if isinstance(v, float)}
        for records in zip(*rounds, strict=True)
    ]


def step_rows(solve: Runner, peer: Runner) -> Iterator[Row]:
    cost, wave = "ns_per_cell_step", partial(solve, problem="density-wave")
    ours, claw, cent = in_turn(
        partial(wave, cells=16384, steps=500, threads=1),
        partial(peer, "pyclaw-classic", steps=110),
        partial(peer, "centpy", steps=50),
    )
    yield "ns per cell and step, 16,384 cells, PyClaw classic", ours[cost], claw[cost], "6"
    yield "The same, CentPy's Nessyahu–Tadmor", ours[cost], cent[cost], ""
    ours, claw = in_turn(
        partial(wave, cells=10**6, steps=80, threads=2),
        partial(peer, "pyclaw-classic", cells=10**6, steps=10),
    )
    yield "The same, a million cells, two threads, PyClaw classic", ours[cost], claw[cost], "11"
    memory = "peak_bytes_per_cell"
    yield "Bytes per cell in that run", ours[memory], claw[memory], "3.5"


def plane_rows(solve: Runner, peer: Runner) -> Iterator[Row]:
    cost, vortex = "ns_per_cell_step", partial(solve, problem="vortex", cells=512, steps=40)
    one, two, claw = in_turn(
        partial(vortex, threads=1),
        partial(vortex, threads=2),
        partial(peer, "pyclaw-classic", problem="vortex", cells=512, steps=8),
    )
    yield "ns per cell and step, `vortex` at 512², PyClaw split", one[cost], claw[cost], "3"
    yield "The same on two threads, against ourselves on one", two[cost], one[cost], "1.7"
    memory = "peak_bytes_per_cell"
    ours = vortex(cells=1024, steps=2, threads=2)
    claw = peer("pyclaw-classic", problem="vortex", cells=1024, steps=1)
    yield "Bytes per cell at 1,024², where a state has 32", ours[memory], claw[memory], ""


def rank_rows() -> Iterator[Row]:
    if not shutil.which("mpirun"):
        return
    bench = build("--features", "mpi", "--bench", "ranks")
    one, two = in_turn(*(partial(measure, "mpirun", "-n", ranks, bench) for ranks in (1, 2)))
    label = "ns per cell and step on two ranks at 1,024², against ourselves on one"
    yield label, two["plane"], one["plane"], "1.7"
    yield "The same at 128³", two["block"], one["block"], "1.7"


def accuracy_row(
    solve: Runner, peer: Runner, name: str, problem: str, cells: int, target: str, order: int = 2
) -> Row:
    """The peer's time on a grid, and ours on the first grid that has no larger an error."""
    scheme = {"scheme": "cos4"} if order == 4 else {}
    grain = 100 if cells > 1000 else 2 if problem == "vortex" else 5
    ours = partial(solve, problem=problem, threads=1, **scheme)
    with tempfile.TemporaryDirectory() as folder:
        theirs = partial(peer, name, problem=problem, cells=cells)
        if problem != "vortex":
            exact = Path(folder) / "exact.csv"
            ours(cells=cells, dump=exact)
            theirs = partial(theirs, exact=exact)
        error, needed = theirs()["l1_error"], cells // 4
        while (found := ours(cells=needed)["l1_error"]) > error:
            needed = grain * (int(needed * (found / error) ** (0.9 / order)) // grain + 1)
        while ours(cells=needed - grain)["l1_error"] <= error:
            needed -= grain
        mine, other = in_turn(partial(ours, cells=needed), theirs)
    label = f"ms to {name}'s `{problem}` error at {cells:,} cells ({error:.2e}); we need {needed:,}"
    label += " at fourth order" if order == 4 else ""
    return label, 1e3 * mine["seconds"], 1e3 * other["seconds"], target


def interpolation_rows(ratios: Runner, peer: Runner) -> Iterator[Row]:
    cases = ["build-spline", "build-harmonic", "evaluate"]
    ours, scipy = in_turn(partial(ratios, *cases), partial(peer, "pchip"))
    yield "ms to build on a million knots, SciPy's PCHIP", ours[cases[0]], scipy["build"], "4"
    yield "The same with harmonic-mean slopes", ours[cases[1]], scipy["build"], "4"
    yield "ms for a million sorted queries", ours[cases[2]], scipy["evaluate"], "4"


def print_gradients(solve: Runner, peer: Runner) -> None:
    ours = partial(solve, "--gradient", threads=1, repeat=2)
    print("| Problem | Cells | Runs for a gradient | Sooner than astronomix |\n|---|--:|--:|--:|")
    for problem in ["density-wave", "sod"]:
        mine, other = in_turn(*(partial(run, problem=problem, cells=1000) for run in (ours, peer)))
        seconds = mine["gradient_seconds"]
        runs, lead = seconds / mine["seconds"], other["gradient_seconds"] / seconds
        print(f"| `{problem}` | 1,000 | {runs:.1f} | {lead:.2g} |")
    for problem, cells, steps in [
        ("vortex", 128, 20),
        ("burgers-box", 1000, 200),
        ("pember", 1000, 200),
        ("subcritical-bump", 1000, 200),
        ("radial-dam-break", 64, 10),
    ]:
        (mine,) = in_turn(partial(ours, problem=problem, cells=cells, steps=steps))
        size = f"{cells:,}" if cells == 1000 else f"{cells}²"
        print(f"| `{problem}` | {size} | {mine['gradient_seconds'] / mine['seconds']:.1f} | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venv", type=Path, default=ROOT / "target" / "peers")
    parser.add_argument("--gradients", action="store_true", help="print that table alone")
    arguments = parser.parse_args()
    venv = arguments.venv.absolute()
    install(venv, with_clawpack=not arguments.gradients)
    solve = partial(measure, build("--example", "solve"), "--json")
    python = partial(measure, venv / "bin" / "python", "-B")
    print_gradients(solve, partial(python, ROOT / "benches" / "peer_gradient.py"))
    if arguments.gradients:
        return
    ratios = partial(measure, build("--bench", "ratios"))
    peer = partial(python, ROOT / "benches" / "peer.py")

    print("\n| Measure | monoflux | Peer | Peer over monoflux | Target |\n|---|--:|--:|--:|--:|")
    for label, ours, theirs, target in [
        *step_rows(solve, peer),
        accuracy_row(solve, peer, "pyclaw-classic", "sod", 3200, "10"),
        accuracy_row(solve, peer, "pyclaw-sharpclaw", "density-wave", 100, "8", order=4),
        accuracy_row(solve, peer, "pyclaw-sharpclaw", "density-wave", 400, "3", order=4),
        *plane_rows(solve, peer),
        accuracy_row(solve, peer, "pyclaw-unsplit", "vortex", 128, "5"),
        accuracy_row(solve, peer, "pyclaw-unsplit", "vortex", 128, "", order=4),
        *rank_rows(),
        *interpolation_rows(ratios, peer),
    ]:
        print(f"| {label} | {ours:.1f} | {theirs:.1f} | {theirs / ours:.3g} | {target} |")

    print("\n| Cost | Ratio | At most |\n|---|--:|--:|")
    times = measure(build("--bench", "sweeps"))
    times |= ratios(*{case for _, *cases, _ in RATIOS for case in cases} - times.keys())
    for label, first, second, target in RATIOS:
        print(f"| {label} | {times[first] / times[second]:.2f} | {target} |")


if __name__ == "__main__":
    main()
