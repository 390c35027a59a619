"""Time and memory of `tieline flash --states` on lia35, feed1: python bench/tables.py [FOLDER]

Times are of the processor, summed over threads, so that overlap hides nothing. 1e7 rows need 7 GB
of disk in FOLDER.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

# Each job: the rows, the formats in and out, and the columns.
JOBS = [
    (10**6, "parquet", "parquet", "default"),
    (10**7, "parquet", "parquet", "default"),
    (10**6, "parquet", "parquet", "vapor_fraction,density"),
    (10**6, "csv", "csv", "default"),
    (10**6, "csv", "csv", "vapor_fraction,density"),
]
MAKE = """
import pyarrow as pa, pyarrow.csv, pyarrow.parquet, workload
table = pa.table(workload.states({rows}), ["T [K]", "p [Pa]"])
(pa.csv.write_csv if {path!r}.endswith("csv") else pa.parquet.write_table)(table, {path!r})
"""
# The flashes are timed within the job, so a machine whose speed drifts cannot bias the ratio.
RUN = """
import atexit, time, tieline, tieline._cli
flash, seconds = tieline._core.flash, []
def timed(*arguments):
    start = time.thread_time()
    flash(*arguments)
    seconds.append(time.thread_time() - start)
tieline._core.flash = timed
atexit.register(lambda: print(sum(seconds)))
tieline._cli.main()
"""


def measure(folder, rows, source, target, columns):
    """Seconds in all and in the flashes, and the peak of resident megabytes."""
    states, output = folder / f"states.{source}", folder / f"output.{target}"
    make = MAKE.format(rows=rows, path=str(states))
    # In a process of its own, since a child inherits its parent's peak.
    subprocess.run([sys.executable, "-c", make], cwd=Path(__file__).parent, check=True)
    options = ["--states", states, "-o", output, "--columns", columns, "--threads", "1"]
    command = [sys.executable, "-c", RUN, "flash", "lia35", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as job:
        flashes = float(job.stdout.read())
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        raise SystemExit("the job failed")
    output.unlink()
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return usage.ru_utime + usage.ru_stime, flashes, megabytes


def main():
    with tempfile.TemporaryDirectory(dir=next(iter(sys.argv[1:]), None)) as name:
        folder = Path(name).resolve()
        start = min(measure(folder, 1, *JOBS[0][1:])[0] for _ in range(3))
        print(f"Starting takes {start:.2f} s, which is left out. Times are in microseconds a row.")
        print(f"{'rows':>6} {'format':8}{'columns':24}{'flash':>7}{'rest':>7}{'ratio':>7}{'MB':>6}")
        for rows, source, target, columns in JOBS:
            total, flashes, megabytes = measure(folder, rows, source, target, columns)
            flash, rest = 1e6 * flashes / rows, 1e6 * (total - start - flashes) / rows
            print(
                f"{rows:6.0e} {source:8}{columns:24}{flash:7.2f}{rest:7.2f}{rest / flash:7.2f}"
                f"{megabytes:6.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
