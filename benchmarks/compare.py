"""Time the notebooks' own functions beside their peers, and check that the answers agree.

Usage: python benchmarks/compare.py [ROW ...]
The rows are pump, metropolis, bootstrap, censored, regression, mixture, missing, sweep, results-only and collection.
The exit status is 1 if any answers disagree. A missed target is reported, and is no error.
"""

import importlib.util
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measure import measure

import compstat as cs
from compstat import Array, collection
from compstat.display import markdown_table
from compstat.runner.arguments import defaults
from compstat.runner.pool import cores

HERE, BIN = Path(__file__).resolve().parent, Path(sys.executable).parent
DEBIAN = {
    "rjags": "jags r-cran-rjags",
    "SQUAREM": "r-cran-squarem",
    "survival": "r-cran-survival",
    "Amelia": "r-cran-amelia",
    "base": "",
}


class Side(NamedTuple):
    seconds: float
    megabytes: float
    answer: Array


class Row(NamedTuple):
    work: str
    peer: str
    ours: Side
    theirs: Side
    target: float | None
    agree: bool
    per_result: float = 1
    """Our useful output over the peer's, where the two differ."""


class MissingPeer(Exception):
    """Its message says how to install the peer."""


def timed_inside(command: list[str], folder: Path) -> Side:
    """For a program that times its own work, so that start-up is left out."""
    run = measure(command, folder, interval=0.02, descendants=False)
    return Side(float(run.printed), run.megabytes, np.fromfile(folder / "answer.bin"))


def in_python(name: str, folder: Path, *sizes: int) -> Side:
    return timed_inside([sys.executable, str(HERE / "in_python.py"), name, *map(str, sizes)], folder)


def in_r(name: str, package: str, folder: Path, *sizes: int) -> Side:
    probe = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        raise MissingPeer(f"on Debian or Ubuntu: apt-get install r-base-core {DEBIAN[package]}".strip())
    return timed_inside(["Rscript", str(HERE / "in_r.R"), name, *map(str, sizes)], folder)


def pump(folder: Path) -> Iterator[Row]:
    shutil.copy(collection.root() / "data" / "pumps.csv", folder)
    chains, draws, warmup = (defaults("pump_gibbs")[name] for name in ("chains", "draws", "warmup"))

    def run(program: Callable[..., Side], chains: int, total: int) -> tuple[Side, cs.Summary]:
        side = program(folder, chains, total // chains, warmup)
        return side, cs.summarise(side.answer.reshape(chains, -1))

    def row(size: str, ours: tuple[Side, cs.Summary], theirs: tuple[Side, cs.Summary], target: float | None) -> Row:
        a, b = ours[1], theirs[1]
        agree = abs(a.mean - b.mean) < 5 * np.hypot(a.mcse, b.mcse) and abs(a.sd - b.sd) < 5 * np.hypot(
            a.mcse_sd(), b.mcse_sd()
        )
        work = f"pump posterior, effective draws of β a second, {size}"
        return Row(work, f"JAGS ({len(b.draws)} chains)", ours[0], theirs[0], target, agree, a.ess / b.ess)

    gibbs, jags = partial(in_python, "pump"), partial(in_r, "pump", "rjags")
    best = max((run(jags, its, chains * draws) for its in (4, chains)), key=lambda it: float(it[1].ess / it[0].seconds))
    yield row(f"the notebook's defaults ({chains} chains of {draws:,})", run(gibbs, chains, chains * draws), best, None)
    theirs = run(jags, 4, 1_000_000)
    for many, target in [(4, 2), (20, None), (1000, 5)]:
        yield row(f"a million draws ({many:,} chains)", run(gibbs, many, 1_000_000), theirs, target)


def metropolis(folder: Path) -> Iterator[Row]:
    from scipy.stats import ks_2samp

    theirs, ours = in_r("metropolis", "base", folder), in_python("metropolis", folder)
    agree = ks_2samp(ours.answer, theirs.answer).pvalue > 1e-6
    yield Row("linkage Metropolis, 1,000 chains of 1,000 steps", "a plain R loop", ours, theirs, 100, agree)


def save(path: Path, rows: Array, names: list[str] | None = None) -> None:
    np.savetxt(path, rows, "%.17g", ",", header=",".join(names or [f"v{j}" for j in range(rows.shape[1])]), comments="")


def bootstrap(folder: Path) -> Iterator[Row]:
    notebook = cs.definitions("poisson_mixture")
    counts, observed = np.loadtxt(collection.root() / "data" / "encounters.csv", delimiter=",", skiprows=1).T
    save(folder / "start.csv", notebook.refit(np.array([0.1, 0.6, 1, 6]), observed[None], counts).estimate)
    save(folder / "resamples.csv", notebook.resample(np.random.default_rng(1), observed, 1000))
    theirs, ours = in_r("bootstrap", "SQUAREM", folder), in_python("bootstrap", folder)
    # R's tolerance is on the last step, which is some fifty times smaller than the error.
    agree = np.allclose(ours.answer, theirs.answer, rtol=0, atol=1e-5)
    yield Row(
        "1,000 bootstrap refits of the Poisson mixture, to 1e-8", "a loop over R's SQUAREM", ours, theirs, 10, agree
    )


def censored(folder: Path, peer: str) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    x = rng.uniform(2, 2.4, 100_000)
    life, limit = 10 ** (-6 + 4.3 * x + 0.26 * rng.normal(size=x.size)), 10 ** rng.normal(3.5, 0.3, x.size)
    save(folder / "life_test.csv", cs.pack(np.minimum(life, limit), life <= limit, x), ["time", "failed", "x"])
    if peer == "lifelines" and not importlib.util.find_spec("lifelines"):
        raise MissingPeer("pip install lifelines")
    theirs = in_python("lifelines", folder) if peer == "lifelines" else in_r("censored", "survival", folder)
    ours = in_python("censored", folder)
    # To a hundredth of a standard error, and the standard errors to a thousandth of themselves.
    agree = bool(np.all(np.abs(ours.answer - theirs.answer) < np.outer([1e-2, 1e-3], ours.answer[3:]).ravel()))
    work = f"censored regression, 100,000 rows ({np.mean(life > limit):.0%} censored), with standard errors"
    yield Row(work, peer, ours, theirs, 25 if peer == "lifelines" else 4, agree)


def regression(folder: Path) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    x = rng.normal(size=(100_000, 10))
    z, limit = 1 + x @ np.linspace(-0.5, 0.5, 10) + rng.normal(size=len(x)), 1 + rng.normal(size=len(x))
    names = ["y", "observed", *(f"x{j}" for j in range(10))]
    save(folder / "regression.csv", np.c_[np.minimum(z, limit), z <= limit, x], names)
    theirs, ours = in_r("regression", "survival", folder), in_python("regression", folder)
    # Twelve estimates and their standard errors, each to 1e-4 of a standard error, and then the log-likelihood.
    agree = bool(np.all(np.abs(ours.answer - theirs.answer) < 1e-4 * np.r_[np.tile(ours.answer[12:24], 2), 1]))
    work = f"censored regression, 100,000 rows, 10 covariates ({np.mean(z > limit):.0%} censored), with standard errors"
    yield Row(work, "survival::survreg", ours, theirs, 5, agree)


def mixture_pair(folder: Path, seed: int, ending: str = "") -> tuple[Side, Side, bool]:
    """Both sides on one simulated sample, and whether they agree. With the `ending` "_em", from a shared start."""
    if not importlib.util.find_spec("sklearn"):
        raise MissingPeer("pip install scikit-learn")
    rng, n = np.random.default_rng(seed), 100_000
    group = rng.choice(5, n, p=[0.1, 0.15, 0.2, 0.25, 0.3])
    means, shapes = 1.2 * rng.normal(size=(5, 4)), np.eye(4) + 0.3 * rng.normal(size=(5, 4, 4))
    y = means[group] + np.einsum("nij,nj->ni", shapes[group], rng.normal(size=(n, 4)))
    save(folder / "mixture.csv", y)
    save(folder / "means.csv", y[rng.choice(n, 5, replace=False)])
    theirs, ours = in_python(f"sklearn{ending}", folder, seed), in_python(f"mixture{ending}", folder, seed)
    # Our log-likelihood is at least as high, and by less than 0.05; the weights agree to 0.001.
    gain, *gaps = ours.answer - theirs.answer
    return ours, theirs, bool(-1e-6 < gain < 0.05 and np.abs(gaps).max() < 1e-3)


def mixture(folder: Path) -> Iterator[Row]:
    pairs = [mixture_pair(folder, seed) for seed in range(1, 6)]
    ours, theirs, _ = sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)[2]
    work = "normal mixture, 100,000 rows, 4 columns, 5 overlapping components, one start; the median of five samples"
    yield Row(work, "scikit-learn", ours, theirs, 20, all(agree for _, _, agree in pairs))
    ours, theirs, agree = mixture_pair(folder, 1, "_em")
    yield Row("its EM alone, on the first sample, from a shared start", "scikit-learn", ours, theirs, 15, agree)


def missing(folder: Path) -> Iterator[Row]:
    rng, n = np.random.default_rng(1), 100_000
    y = np.arange(8) + rng.normal(size=(n, 8)) + rng.normal(size=(n, 1))
    # Missing at random: every column but the first is lost more often where the first is high.
    is_gap = rng.random(y.shape) < np.outer(np.where(y[:, 0] > 0, 1.5, 0.5), np.r_[0, np.full(7, 0.2 * 8 / 7)])
    save(folder / "missing.csv", np.where(is_gap, np.nan, y))
    theirs, ours = in_r("gaps", "Amelia", folder), in_python("missing", folder)
    # The means and covariances of Amelia's last table, against those of ours and against our estimate. Each is to be
    # within four standard errors of a complete table's, which is about five of the difference between two tables.
    se = np.sqrt(np.r_[np.full(8, 2), (5 + 3 * np.eye(8)).ravel()] / n)
    agree = bool(np.all(np.abs(ours.answer.reshape(2, -1) - theirs.answer) < 4 * se))
    work = f"100,000 rows, 8 columns ({is_gap.mean():.0%} of the cells missing): the estimate and 20 imputed tables"
    yield Row(work, "Amelia", ours, theirs, 5, agree)


def against_papermill(
    folder: Path, words: list[str], runs: dict[str, list[str]], our_file: str, at_once: int = 1
) -> tuple[Side, Side, bool]:
    """`compstat` with these words, against a shell loop with the given papermill arguments for each run."""
    lines = [
        shlex.join([str(BIN / "papermill"), source, f"{run}.ipynb", *more]) for run, (source, *more) in runs.items()
    ]
    loops = ["(" + " && ".join(lines[first::at_once]) + ") &" for first in range(at_once)]
    theirs = measure(["sh", "-c", " ".join([*loops, "wait"])], folder, interval=1)
    shutil.rmtree(folder / "out", ignore_errors=True)
    ours = measure([str(BIN / "compstat"), *words, "--out", "out"], folder, interval=1)
    agree = all(
        json.loads((folder / our_file.format(run)).read_text())["results"]
        == cs.read_results(folder / f"{run}.ipynb")["results"]
        for run in runs
    )
    return Side(ours.seconds, ours.megabytes, np.empty(0)), Side(theirs.seconds, theirs.megabytes, np.empty(0)), agree


def sweep(folder: Path) -> Iterator[Row]:
    source, starts = (
        str(collection.source_path("linkage_em").with_suffix(".ipynb")),
        [f"{i / 50:g}" for i in range(5, 45)],
    )
    runs = {f"{number:04d}": [source, "-p", "start", start] for number, start in enumerate(starts, 1)}
    words, work = (
        ["sweep", "linkage_em", "--grid", "start=" + ",".join(starts)],
        f"a sweep of 40 runs ({cores()} cores)",
    )
    for peer, at_once, target in [("a loop over papermill", 1, 10), (f"{cores()} such loops at once", cores(), None)]:
        ours, theirs, agree = against_papermill(folder, words, runs, "out/runs/{}.json", at_once)
        yield Row(work, peer, ours, theirs, target, agree)


def results_only(folder: Path) -> Iterator[Row]:
    source = str(collection.source_path("linkage_em").with_suffix(".ipynb"))
    starts = [f"{i / 1250:g}" for i in range(125, 1125)]
    sample = {f"{i + 1:04d}": [source, "-p", "start", starts[i]] for i in range(0, len(starts), 50)}
    words = ["sweep", "linkage_em", "--results-only", "--grid", "start=" + ",".join(starts)]
    ours, theirs, agree = against_papermill(folder, words, sample, "out/runs/{}.json")
    theirs = theirs._replace(seconds=theirs.seconds * len(starts) / len(sample))
    work = f"a sweep of 1,000 runs with --results-only ({cores()} cores)"
    yield Row(work, f"a loop over papermill, from {len(sample)} of its runs", ours, theirs, 100, agree)


def whole_collection(folder: Path) -> Iterator[Row]:
    runs = {name: [str(path.with_suffix(".ipynb"))] for name, path in collection.notebooks().items()}
    ours, theirs, agree = against_papermill(folder, ["run"], runs, "out/{}.json")
    yield Row(f"all {len(runs)} notebooks ({cores()} cores)", "a loop over papermill", ours, theirs, 4, agree)


COMPARISONS: list[tuple[str, Callable[[Path], Iterator[Row]]]] = [
    ("pump", pump),
    ("metropolis", metropolis),
    ("bootstrap", bootstrap),
    ("censored", partial(censored, peer="survival::survreg")),
    ("censored", partial(censored, peer="lifelines")),
    ("regression", regression),
    ("mixture", mixture),
    ("missing", missing),
    ("sweep", sweep),
    ("results-only", results_only),
    ("collection", whole_collection),
]


def cells(row: Row) -> dict[str, str]:
    ratio = row.theirs.seconds / row.ours.seconds * row.per_result
    return {
        "Work": row.work,
        "Peer": row.peer,
        "Seconds, ours / peer": f"{row.ours.seconds:.3g} / {row.theirs.seconds:.3g}",
        "Ratio": cs.fmt(ratio, 3),
        "Target": "none" if row.target is None else f"{row.target:g}: {'met' if ratio >= row.target else 'MISSED'}",
        "Peak MB, ours / peer": f"{row.ours.megabytes:.0f} / {row.theirs.megabytes:.0f}",
        "Answers": "agree" if row.agree else "DISAGREE",
    }


def main(names: list[str]) -> int:
    if set(names) - {name for name, _ in COMPARISONS}:
        sys.exit(__doc__)
    rows: list[Row] = []
    for name, comparison in COMPARISONS:
        if name in names or not names:
            with tempfile.TemporaryDirectory() as scratch:
                try:
                    for row in comparison(Path(scratch)):
                        table = markdown_table({heading: [cell] for heading, cell in cells(row).items()})
                        print(table.splitlines()[-1] if rows else table, flush=True)
                        rows.append(row)
                except MissingPeer as advice:
                    print(f"Skipped a {name} row, because its peer is not installed ({advice}).", file=sys.stderr)
    return int(not all(row.agree for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
