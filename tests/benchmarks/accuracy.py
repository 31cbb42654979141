"""How often each estimate is wrong, and whether it says so: make bench BENCH=accuracy

Each file in accuracy_methods/ lists its METHODS. A case is wrong if its error passes the method's
threshold. A note is not a warning. The exit code is 1 if a method misses a target: at most 2% of
its cases wrong and silent, none by over twice the threshold; at most 10% false alarms; and under 5%
of the stated errors exceeded twofold.

A warning or a note states an error as "off by 0.03", "off by up to 0.03" or "off by about 3%", in
the method's own measure. The largest such figure counts.
"""

import argparse
import os
import pkgutil
import re
import sys
import time
import warnings
import zlib
from collections import Counter
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1]))

import accuracy_methods
import numpy as np
from support.paths import SHARED

from twoport_cli import TwoportError, TwoportWarning
from twoport_cli.errors import note_listener

VERDICTS = ("right and quiet", "false alarm", "wrong and warned", "wrong and silent", "refused")
QUIET, FALSE_ALARM, WARNED, SILENT, REFUSED = VERDICTS
COLUMNS = (
    *("method", "threshold", "cases", *VERDICTS, "worst silent / threshold"),
    *("over twice the stated error", "median error", "scikit-rf's", "misses"),
)
STATED = re.compile(r"off by (?:up to |about )?(\d+(?:\.\d+)?(?:e[-+]?\d+)?)(%?)")


class Outcome(NamedTuple):
    verdict: str
    messages: list[str]
    error: float = np.nan
    unwarned: float = 0.0
    understated: bool | None = None  # None if no error was stated


def all_methods():
    names = (module.name for module in pkgutil.iter_modules(accuracy_methods.__path__))
    modules = (import_module(f"accuracy_methods.{name}") for name in names)
    return {method.name: method for module in modules for method in module.METHODS}


def cases_of(method, seed):
    for n in range(method.count):
        yield method.draw(np.random.default_rng([zlib.crc32(method.name.encode()), seed, n]), n)
    if method.files and (SHARED / "real").is_dir():
        yield from method.files()


def examine(method, case):
    notes = []
    token = note_listener.set(notes.append)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = case.run()
    except TwoportError as error:
        return Outcome(REFUSED, [f"error: {error}"])
    finally:
        note_listener.reset(token)
    told = [str(each.message) for each in caught if issubclass(each.category, TwoportWarning)]
    messages = [f"warning: {text}" for text in told] + [f"note: {text}" for text in notes]
    told = [text for text in told if not re.search(method.unrelated, text)]
    score = case.judge(result, told)
    error = np.nan_to_num(score.error, nan=np.inf, posinf=np.inf)
    warned = bool(told) or score.flagged
    unwarned = (0.0 if warned else error) if score.unwarned is None else score.unwarned
    if not unwarned <= method.threshold:
        verdict = SILENT
    elif error > method.threshold:
        verdict = WARNED
    else:
        verdict = FALSE_ALARM if warned else QUIET
    figures = [float(x) / (100 if unit else 1) for x, unit in STATED.findall("\n".join(messages))]
    stated, true = score.claim or (max(figures, default=None), error)
    # An error of a tenth of the threshold misleads nobody, whatever was stated.
    understated = None if stated is None else bool(true > max(2 * stated, method.threshold / 10))
    return Outcome(verdict, messages, error, unwarned, understated)


def peer_error(case):
    """Infinite where the peer fails, and NaN where it has no such method."""
    try:
        return np.nan_to_num(case.peer(), nan=np.inf, posinf=np.inf) if case.peer else np.nan
    except (ArithmeticError, LookupError, ValueError, RuntimeError):
        return np.inf


def row(method, outcomes, peers):
    """The medians are over the cases that were not refused."""
    counts, total = Counter(each.verdict for each in outcomes), len(outcomes)
    worst = max((each.unwarned for each in outcomes if each.verdict == SILENT), default=0)
    stated = [each.understated for each in outcomes if each.understated is not None]
    errors = np.array([each.error for each in outcomes])
    answered = ~np.isnan(errors)
    ours, theirs = (x[answered & ~np.isnan(x)] for x in (errors, np.array(peers)))
    misses = {
        "silent": counts[SILENT] > 0.02 * total,
        "worst": worst > 2 * method.threshold,
        "alarms": counts[FALSE_ALARM] > 0.1 * total,
        "stated": bool(stated) and np.mean(stated) >= 0.05,
        "median": not ours.size or np.median(ours) > method.median,
    }
    return (
        *(method.name, f"{method.threshold:g}", total, *(counts[each] for each in VERDICTS)),
        f"{worst / method.threshold:.1f}" if worst else "-",
        f"{sum(stated)} of {len(stated)}" if stated else "-",
        *(f"{np.median(x):.2g}" if x.size else "-" for x in (ours, theirs)),
        ", ".join(name for name, missed in misses.items() if missed),
    )


def run(method, options):
    outcomes, peers, start = [], [], time.process_time()
    if options.list:
        print(f"{method.name}: wrong past {method.threshold:g}. {method.reason}")
    for n, case in enumerate(cases_of(method, options.seed)):
        name = f"{n} {case.name}"
        if not re.search(options.cases, name):
            continue
        outcomes.append(outcome := examine(method, case))
        peers.append(np.nan if options.no_peer or outcome.verdict == REFUSED else peer_error(case))
        if options.list:
            figures = f"error {outcome.error:.2g}, unwarned {outcome.unwarned:.2g}"
            figures += "" if options.no_peer else f", scikit-rf {peers[-1]:.2g}"
            line = f"  {name}: {outcome.verdict}, {figures}"
            print(line + ", understated" * bool(outcome.understated), *outcome.messages, sep="\n\t")
    print(f"{method.name}: {time.process_time() - start:.1f} CPU seconds", file=sys.stderr)
    return row(method, outcomes, peers)


def main():
    methods = all_methods()
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("methods", nargs="*", help=f"all, or some of: {', '.join(methods)}")
    parser.add_argument("--list", action="store_true", help="show each case and its messages")
    parser.add_argument("--cases", default="", help="only cases that match this pattern")
    parser.add_argument("--seed", type=int, default=0, help="draw other synthetic cases")
    parser.add_argument("--no-peer", action="store_true", help="leave scikit-rf out")
    options = parser.parse_args()
    if unknown := set(options.methods) - set(methods):
        parser.error(f"unknown method {min(unknown)}; choose from {', '.join(methods)}")
    warnings.simplefilter("ignore")
    rows = [run(methods[name], options) for name in options.methods or methods]
    for cells in (COLUMNS, ["---"] * len(COLUMNS), *rows):
        print("|", " | ".join(map(str, cells)), "|")
    return int(any(cells[-1] for cells in rows))


if __name__ == "__main__":
    sys.exit(main())
