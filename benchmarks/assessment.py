"""Speed, memory, optima and coverage of the stock assessment, each beside its baseline or target.

    python benchmarks/assessment.py [PART ...]

The command's targets are judged on wall time, so run this on a quiet machine. Ratios use CPU time. The
published series are read from the folder that LAKEVIC_BENCHMARKS names. The exit status is 1 if
a target is missed.
"""

import argparse
import contextlib
import json
import math
import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import numpy as np
import psutil
from scipy.optimize import least_squares

from lakevic.assessment.fit.bootstrap import refit, replicate, resamples
from lakevic.assessment.fit.findings import conclude, intervals
from lakevic.assessment.fit.paths import LOWER, UPPER
from lakevic.assessment.fit.refits import Refits
from lakevic.assessment.fit.solution import solve
from lakevic.assessment.options import Options
from lakevic.assessment.result import Assessment, assess_series
from tests.assessment.fitted import fit
from tests.assessment.reference import least_rss, published
from tests.assessment.simulated import HISTORIES, LATE_FISHERY, awkward, changed, simulate

REPLICATES, SEED = Options.bootstrap, Options.seed


def timed(work, repeats=1):
    """The least CPU time of `work`, and its result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def scipy_rss(catch, log_index, start):
    """One replicate as it is usually refitted: `least_squares` from the best fit, in the same bounds."""

    def residuals(theta):
        r, K, depletion = map(math.exp, theta)
        path = [depletion * K]
        for C in catch:
            path.append(path[-1] + r * path[-1] * (1 - path[-1] / K) - C)
            if path[-1] <= 0:
                return np.full(len(catch), 1e3)
        errors = log_index - np.log(path[:-1])
        return errors - errors.mean()

    return 2 * least_squares(residuals, start, bounds=(LOWER[:3, 0], UPPER[:3, 0])).cost


def replicates():
    """The batched refit and a SciPy loop, on the same resamples."""
    for name, target in (("abdat", 100), ("schaef", 50)):
        if (series := published(name)) is None:
            yield f"{name}: left out", "LAKEVIC_BENCHMARKS is not set", "", None
            continue
        ours, theirs, as_good = side_by_side(series)
        each = f"{1e6 * ours / REPLICATES:.1f} us against {1e6 * theirs / REPLICATES:,.0f} us"
        yield (
            f"{name}: a replicate against SciPy's",
            f"1/{theirs / ours:.0f} ({each})",
            f"1/{target}",
            theirs / ours >= target,
        )
        yield f"{name}: optima as good to 0.01%", f"{as_good:.1%}", "99%", as_good >= 0.99


def side_by_side(series):
    (solution,) = solve([series], Options())
    (problem,) = resamples(solution, REPLICATES, SEED)
    catch, start = problem.catch[:, 0].tolist(), solution.best.theta[:3, 0]
    ours, found = timed(lambda: refit(solution, problem), repeats=5)
    theirs, rss = timed(
        lambda: [scipy_rss(catch, index, start) for index in problem.observed[0].T], repeats=2
    )
    return ours, theirs, np.mean(found.cost * solution.fit.n <= 1.0001 * np.array(rss))


def command(stocks, *options):
    """Run `lakevic assess` on `stocks`: wall seconds, CPU seconds, peak megabytes and the JSON."""
    rows = [
        f"S{k},{year},{catch:.6g},{index:.6g}"
        for k, series in enumerate(stocks)
        for year, catch, index in zip(series.years, series.catch, series.indices["index1"], strict=True)
    ]
    *costs, output = run(["Stock,yr,ct,bt", *rows], options, status=0)
    return *costs, json.loads(output)


def run(lines, options, status):
    """The command's wall seconds, CPU seconds, peak megabytes and output, which must end with `status`."""
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "table.csv"), Path(folder, "output")
        table.write_text("\n".join(lines), encoding="utf-8")
        start, before, peak = time.perf_counter(), os.times(), 0
        with output.open("wb") as sink:
            arguments = [sys.executable, "-m", "lakevic", "assess", table, "--json", *options]
            child = psutil.Popen(arguments, stdout=sink, stderr=sink)
            while child.poll() is None:
                with contextlib.suppress(psutil.Error):
                    peak = max(peak, child.memory_info().rss)
                time.sleep(0.01)
        text = output.read_text(encoding="utf-8")
        if child.returncode != status:
            raise RuntimeError(f"lakevic assess ended with status {child.returncode}: {text[-300:]}")
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
        return time.perf_counter() - start, cpu, peak / 1e6, text


def trips(count=530_000):
    """A 16 MB file with a row for each fishing trip, which must be refused."""
    catches = np.random.default_rng(0).lognormal(3, 1, count)
    rows = (
        f"{1995 + 25 * k // count},KE-{k % 900:04},{kg:.2f},{1 + k % 12},Kisumu"
        for k, kg in enumerate(catches)
    )
    wall, cpu, peak, message = run(["year,boat,catch,effort,beach", *rows], [], status=2)
    met = wall <= 4 and peak <= 300 and "more than one row" in message
    yield (
        "16 MB of single trips refused",
        f"{wall:.1f} s wall, {cpu:.1f} s CPU, {peak:.0f} MB",
        "4 s, 300 MB",
        met,
    )


def shell():
    """A default run on 30 years, start-up included."""
    for history, limit in (("informative", 1), ("lightly fished", 1), ("long overfished", 3)):
        wall, cpu, _, _ = command([simulate(0, history).series])
        measured = f"{wall:.1f} s wall, {cpu:.1f} s CPU"
        yield f"default run, 30 years, {history}", measured, f"{limit} s", wall <= limit


def stocks():
    """Many stocks of every history, with errors in growth that the model lacks, as real stocks have."""
    kinds, cpu = list(HISTORIES), {}
    for count in (100, 400):
        many = [
            simulate(k, kinds[k % 8], years=20 + k % 5 * 10, noise=0.2, process=0.15).series
            for k in range(count)
        ]
        wall, cpu[count], _, results = command(many, "--bootstrap", "0", "--jobs", "2")
    fitted = sum(result["status"] != "error" for result in results)
    yield (
        "400 stocks of 20-60 years, two processes",
        f"{wall:.0f} s wall, {cpu[400]:.0f} s CPU",
        "180 s",
        wall <= 180,
    )
    yield "of them, fitted", str(fitted), "400", fitted == 400
    yield growth("stocks, 100 to 400", cpu[100], cpu[400])


def memory():
    """The peak of the whole command."""
    _, cpu, peak, _ = command([simulate(0).series], "--bootstrap", "100000")
    yield "memory at 100,000 replicates", f"{peak:.0f} MB ({cpu:.1f} s)", "500 MB", peak < 500


def scaling():
    """Four times the work costs four times as much if the cost is linear, and sixteen if it is quadratic."""
    series = [simulate(0, years=30 * cycles, cycles=cycles).series for cycles in (1, 8, 32)]
    short, middle, long = (timed(lambda s=s: assess_series(s))[0] for s in series)
    yield growth("years, 30 to 240", short, middle, 8)
    yield growth("years, 30 to 960", short, long, 32)
    # Each step of the search is linear in the years, but the longest series need more steps.
    yield "of which 240 to 960", f"x{long / middle:.1f}", "", None
    (solution,) = solve(series[:1], Options())
    times = (timed(lambda n=n: replicate(solution, n, SEED), repeats=2)[0] for n in (25_000, 100_000))
    yield growth("replicates, 25,000 to 100,000", *times)
    seconds, _ = timed(lambda: assess_series(simulate(0, years=1000, cycles=33, indices=100).series))
    yield "the largest input: 1,000 years, 100 indices", f"{seconds:.0f} s", "", None


def growth(what, small, large, factor=4):
    """We call a cost linear if it is under one and a half times its share."""
    return (
        f"cost with {what}",
        f"x{large / small:.1f} ({small:.2f} s, {large:.2f} s)",
        f"under x{1.5 * factor:g}",
        large < 1.5 * factor * small,
    )


def coverage(count=1000):
    """How often the 95% intervals hold the truth. No stock is left out, whatever its status."""
    held, identified = {"MSY": 0, "B_BMSY": 0}, 0
    for k in range(count):
        stock = simulate(k, noise=(0.1, 0.15, 0.2)[k % 3])
        (solution,) = solve([stock.series], Options())
        found = intervals(solution, replicate(solution, REPLICATES, seed=k))
        identified += solution.fit.status == "ok"
        for name in held:
            low, high = found[name]
            held[name] += (low or 0) <= getattr(stock, name) <= (high or math.inf)
    yield "simulated informative stocks identified", f"{identified:,} of {count:,}", "", None
    for name, times in held.items():
        yield f"coverage of {name}", f"{times / count:.1%}", "92-97%", 0.92 <= times / count <= 0.97


def process(count=300):
    """The default intervals of `ok` stocks that have good and bad years, whose size the fit must learn."""
    for noise in (0.1, 0.2, 0.3):
        widest = 1.6 if noise == 0.1 else None
        yield from held(f"35 years, true noise {noise:.0%}", count, noise, standard_errors=0, widest=widest)
    yield from held("35 years, true noise 30%, which is given", count, 0.3, given=True)


def designs(count=200):
    """The same with more indices, and with gaps."""
    for noise in (0.1, 0.2, 0.3):
        yield from held(f"three indices, true noise {noise:.0%}", count, noise, indices=3)
        yield from held(f"gaps in 40% of years, true noise {noise:.0%}", count, noise, gaps=0.4)


def short(count=300):
    """The same on short series. Their `enlargement` was calibrated on other seeds, from 10,000 up."""
    for years in (15, 20):
        for noise in (0.1, 0.2, 0.3):
            yield from held(f"{years} years, true noise {noise:.0%}", count, noise, years=years)
    for years in (25, 30):
        yield from held(f"{years} years, true noise 30%", count, 0.3, years=years)
    yield from held("index in the last 15 years, true noise 30%", count, 0.3, history=LATE_FISHERY, late=20)


def held(label, count, process, *, standard_errors=1, widest=None, **design):
    """How often the intervals hold the truth, among those of `count` stocks that come out `ok`.

    The target is 90%, less so many `standard_errors` of a share of that many stocks.
    """
    stocks, results = zip(*assessed(count, process, **design), strict=True)
    learnt = np.median([result.process_error for result in results])
    yield label, f"{len(results)} of {count} ok; median estimate {learnt:.1%}", "", None
    least = 0.9 - standard_errors * (0.9 * 0.1 / len(results)) ** 0.5
    for name in ("B_BMSY", "MSY"):
        truth = np.array([getattr(stock, name) for stock in stocks])
        low, high = ends(results, "intervals", name)
        narrow = np.mean((low <= truth) & (truth <= high))
        low, high = ends(results, "intervals_with_process_error", name)
        share = float(np.mean((low <= truth) & (truth <= high)))
        measured = f"{share:.1%} ({np.mean(truth < low):.1%} above; narrow {narrow:.1%})"
        yield f"  hold {name}", measured, f"{least:.1%}", share >= least
    with np.errstate(divide="ignore"):
        span = float(np.median(high / low))
    target, met = (f"under x{widest}", span < widest) if widest else ("", None)
    yield "  median span of MSY's interval", f"x{span:.2f}", target, met
    risks = [
        stock.risk(result.advice.catch, process)
        for stock, result in zip(stocks, results, strict=True)
        if result.advice and result.advice.catch
    ]
    yield "  mean true risk of the advised catch", f"{np.mean(risks):.1%} in {len(risks)} stocks", "", None


def assessed(count, process, *, history="informative", years=35, indices=1, gaps=0.0, late=0, given=False):
    """Each `ok` stock, with its assessment. For speed, there are no refits to less data."""
    for k in range(count):
        noise = (0.1, 0.15, 0.2)[k % 3]
        # A good year can carry a stock so far above K that the model takes it below zero, and on without end.
        with np.errstate(over="ignore"):
            stock = simulate(k, history, years=years, noise=noise, process=process, indices=indices)
        if (stock.biomass <= 0).any():
            continue
        missing = np.random.default_rng([1, k]).permutation(years)[: round(gaps * years)]
        series = changed(stock.series, "index1", [*range(late), *missing])
        (solution,) = solve([series], Options(seed=k, process_error=process if given else None))
        if solution.fit.status == "ok":
            yield stock, Assessment(**vars(conclude(solution, Refits((), [], {}))))


def ends(results, kind, name):
    """The low ends and the high ends of one estimate's intervals."""
    intervals = (getattr(result, kind)[name] for result in results)
    return np.transpose([(low or 0, high or math.inf) for low, high in intervals])


def optimum(count=120):
    """The search against differential evolution, forward and backward, on awkward stocks."""
    cases = [awkward(k) for k in range(count)]
    ours, rss = timed(lambda: np.array([fit(series, **options).rss for series, options in cases]))
    theirs, least = timed(lambda: np.array([least_rss(series, **options) for series, options in cases]))
    as_good, better = (rss <= 1.0001 * least).sum(), (rss < 0.99 * least).sum()
    yield "optima as good as differential evolution's", f"{as_good} of {count}", "all", as_good == count
    yield "of them, better by over 1%", f"{better} ({ours:.0f} s against {theirs:.0f} s)", "", None


PARTS = {
    part.__name__: part
    for part in (
        replicates,
        shell,
        trips,
        stocks,
        memory,
        scaling,
        coverage,
        process,
        designs,
        short,
        optimum,
    )
}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"no part is named {', '.join(sorted(unknown))}")
    missed = False
    print(f"{'':46}{'measured':40}target")
    for name in names:
        for what, measured, target, met in PARTS[name]():
            verdict = "" if met is None else "met" if met else "MISSED"
            print(f"{what:46}{measured:40}{target:12}{verdict}".rstrip(), flush=True)
            missed |= verdict == "MISSED"
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
