"""Windows shells leave wildcards to the program."""

from __future__ import annotations

import glob
import os


def expand_name(typed: str) -> str:
    """Expand `~` and variables, as a Unix shell does. A name that exists stays as it is."""
    return typed if os.path.lexists(typed) else os.path.expandvars(os.path.expanduser(typed))


def expand_pattern(typed: str) -> list[str]:
    """The files that an input stands for; the name itself if it exists, or if nothing matches.

    `run[1]/*.s2p` means the folder of that name, if there is one.
    """
    if os.path.lexists(name := expand_name(typed)):
        return [name]
    literal = name.replace("[", "[[]")
    return sorted(glob.glob(literal, recursive=True) or glob.glob(name, recursive=True)) or [name]
