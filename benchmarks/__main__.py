"""Run the benchmark topics, each in a process of its own on one core, and write results/benchmarks.csv.

A row's compilation time is what its first call took beyond the median. The cache starts empty, and a topic
reuses what earlier ones compiled.
"""

import argparse
import csv
import dataclasses
import importlib
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from macrorisk.storage import atomic_write

TOPICS = sorted(
    path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if "\ndef run(" in path.read_text()
)
COLUMNS = """name seconds baseline baseline_seconds ratio peak_mb
    compile_seconds accuracy baseline_accuracy note"""
ONE_CORE = dict.fromkeys(
    ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)


def measure(topic: str, destination: Path) -> None:
    rows = [dataclasses.asdict(row) for row in importlib.import_module(f"benchmarks.{topic}").run()]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    for row in rows:
        row["peak_mb"] = round(peak)
        if row["seconds"] and row["baseline_seconds"]:
            row["ratio"] = row["baseline_seconds"] / row["seconds"]
    destination.write_text(json.dumps(rows))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"of {', '.join(TOPICS)}; all by default")
    parser.add_argument("--output", type=Path, default=Path("results/benchmarks.csv"))
    parser.add_argument(
        "--warm", action="store_true", help="use the kernel cache, and so measure no compilation"
    )
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.topics) - set(TOPICS):
        parser.error(f"unknown topics: {', '.join(sorted(unknown))}")
    if arguments.child:
        measure(arguments.topics[0], arguments.output)
        return 0
    rows, failed = [], []
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | ONE_CORE | ({} if arguments.warm else {"MACRORISK_CACHE": scratch})
        for topic in arguments.topics or TOPICS:
            result = Path(scratch, f"{topic}.json")
            command = [sys.executable, "-m", "benchmarks", topic, "--child", "--output", str(result)]
            if subprocess.run(command, env=environment, check=False).returncode:
                failed.append(topic)
                continue
            for row in json.loads(result.read_text()):
                rows.append(
                    {key: f"{value:.4g}" if isinstance(value, float) else value for key, value in row.items()}
                )
                ratio = f"{row['ratio']:,.1f}" if "ratio" in row else "-"
                print(
                    f"{row['name']:<22} {rows[-1]['seconds'] or '-':>10} s  ratio {ratio:>10}  {row['note']}",
                    flush=True,
                )
    with atomic_write(arguments.output) as temporary, temporary.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS.split())
        writer.writeheader()
        writer.writerows(rows)
    if failed:
        print(f"These topics failed: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
