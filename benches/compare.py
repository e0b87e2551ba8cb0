"""Measure seqmax's speed, memory and quality, and print each figure beside its target."""

import argparse
import importlib
import os
import platform
import sys
import time
import traceback

from seqmax import _native

SECTIONS = (
    "speed",
    "distribution",
    "threads",
    "callbacks",
    "baselines",
    "growth",
    "quality",
    "black_box",
    "public",
    "routes",
    "hypergraphs",
    "subsets",
    "adaptive",
    "ablation",
    "playlists",
    "rerank",
    "suites",
    "few_calls",
    "executors",
    "black_box_orders",
    "long",
    "interrupts",
    "workers",
    "optima",
    "scale",
    "applications",
    "prediction",
    "peers",
)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)"
    )
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the script out")
    parser.add_argument(
        "--instruction-set", choices=_native.instruction_sets(), help="for seqmax, in this process"
    )
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"no section {name!r}; there are {', '.join(SECTIONS)}")
    return arguments


def show(block):
    print(block, end="\n\n", flush=True)


def main():
    arguments = parse_arguments()
    show(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if arguments.instruction_set:
        _native.use_instruction_set(arguments.instruction_set)
    if arguments.quick:
        show("These are tiny sizes: the targets do not apply to them.")
    misses, crashed, start = [], [], time.perf_counter()
    for name in arguments.sections or SECTIONS:
        section_start = time.perf_counter()
        show(f"## {name}")
        try:
            # A section yields tables, and lines of text.
            for block in importlib.import_module(f"sections.{name}").run(arguments.quick):
                show(block)
                misses += getattr(block, "misses", [])
        except Exception:  # the other sections are still worth having
            traceback.print_exc()
            crashed.append(name)
        show(f"This section took {time.perf_counter() - section_start:.0f} s.")
    show(f"## Targets missed: {len(misses)}, in {time.perf_counter() - start:.0f} s")
    if misses:
        show("\n".join(f"- {miss}" for miss in misses))
    if crashed:
        sys.exit(f"These sections ended in an error: {', '.join(crashed)}")


if __name__ == "__main__":
    main()
