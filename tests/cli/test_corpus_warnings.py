"""Every command that reads networks, on every public file, draws only warnings that are deserved.

corpus-warnings.txt lists them. To write it afresh, and then read the difference:

    REWRITE=1 .venv/bin/python -m pytest tests/cli/test_corpus_warnings.py
"""

import os
import shlex
from collections import defaultdict
from pathlib import Path

from support.paths import SHARED, needs_shared

LIST = Path(__file__).with_name("corpus-warnings.txt")
COMMANDS = {
    "convert": "{0}",
    "convert-pairs": "{0} --mixed-mode auto -o out.npz --force",
    "info": "{0}",
    "check": "{0}",
    "summary": "{0}",
    "metrics": "{0} -f csv --digits 3",
    "plot": "{0}",
    "time": "{0} -f csv --digits 3",
    "compare": "{0} {0}",
    "cascade": "{0} {0} -o out.npz --force",
    "deembed": "{0} --left {0} -o out.npz --force",
    "combine": "parallel {0} {0} -o out.npz --force",
    "merge": "{0} {0} -o out.npz --force",
    "match": "{0} --at 1GHz",
    "fit": "{0}",
}
LARGEST_TO_FIT = 10_000  # bytes
UNJUDGED = "NOT JUDGED"


def drawn(twoport, phrases):
    """{phrase: {file: commands}}. A warning of no known kind is its own phrase."""
    found = defaultdict(dict)
    for path in sorted([*SHARED.glob("corpus/*/*"), *SHARED.glob("real/*/*")]):
        names = [n for n in COMMANDS if n != "fit" or path.stat().st_size <= LARGEST_TO_FIT]
        by_kind = defaultdict(dict)
        for name in names:
            command, words = name.split("-")[0], COMMANDS[name].format(shlex.quote(str(path)))
            for line in twoport(f"{command} {words} -j 1", code=None).err.splitlines():
                if text := line.partition("twoport: warning: ")[2]:
                    text = text.replace(str(path), "").lstrip(":, ")
                    by_kind[next((p for p in phrases if p in text), text)][name] = None
        for phrase, commands in by_kind.items():
            others = [name for name in names if name not in commands]
            but = " but " + " ".join(others) if others else ""
            found[phrase][path.name] = min(" ".join(commands), f"all{but}", key=len)
    return found


def as_text(head, reasons, found):
    blocks = [head]
    for phrase in {**reasons, **found}:
        if files := found.get(phrase):
            rows = [f"    {name}: {commands}" for name, commands in files.items()]
            blocks.append("\n".join([phrase, reasons.get(phrase, f"  # {UNJUDGED}"), *rows]))
    return "\n\n".join(blocks) + "\n"


@needs_shared
def test_the_public_files_draw_only_the_listed_warnings(twoport):
    head, *blocks = LIST.read_text(encoding="utf-8").split("\n\n")
    reasons = dict(block.splitlines()[:2] for block in blocks)
    text = as_text(head, reasons, drawn(twoport, reasons))
    if os.environ.get("REWRITE"):
        LIST.write_text(text, encoding="utf-8")
    assert text.splitlines() == LIST.read_text(encoding="utf-8").splitlines()
    assert UNJUDGED not in text, "cut each new warning to a phrase, and say why it is deserved"
