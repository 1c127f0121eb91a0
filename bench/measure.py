"""Runs a program on chosen cores, and takes its times and peak memory from the kernel."""
import os
import platform
import re
import shlex
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


class BenchError(Exception):
    """A measurement could not be made."""


@dataclass(frozen=True)
class Run:
    wall: float  # Seconds, from before the process starts until it has been reaped.
    cpu: float  # User and system seconds of all its threads.
    output: str
    errors: str


def run(command: list[str], cores: int = 1, statuses: tuple[int, ...] = (0,)) -> Run:
    """Output goes to files, so that no reader competes for the cores. Any other exit status is an error."""
    allowed = sorted(os.sched_getaffinity(0))
    if cores > len(allowed):
        raise BenchError(f"this needs {cores} cores, but the machine offers {len(allowed)}")
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        redirections = [(os.POSIX_SPAWN_DUP2, output.fileno(), 1), (os.POSIX_SPAWN_DUP2, errors.fileno(), 2)]
        os.sched_setaffinity(0, allowed[-cores:])  # The child inherits it, which spares a slow fork of Python.
        try:
            start = time.perf_counter()
            _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ, file_actions=redirections), 0)
            wall = time.perf_counter() - start
        finally:
            os.sched_setaffinity(0, allowed)
        output.seek(0)
        errors.seek(0)
        if os.waitstatus_to_exitcode(status) not in statuses:
            raise BenchError(f"{shlex.join(command)} ended with status {os.waitstatus_to_exitcode(status)}:\n"
                             + errors.read(2000).decode(errors="replace"))
        return Run(wall, usage.ru_utime + usage.ru_stime,
                   output.read().decode(errors="replace"), errors.read().decode(errors="replace"))


def run_for_peak(command: list[str], statuses: tuple[int, ...] = (0,)) -> tuple[Run, int]:
    """With the peak resident bytes. A child's peak starts at its parent's, so GNU time, which is small, measures it."""
    with tempfile.NamedTemporaryFile("r") as peak:
        result = run(["time", "--quiet", "-f", "%M", "-o", peak.name, *command], statuses=statuses)
        return result, int(peak.read()) * 1024


def median_with_peak(command: list[str], repeat: int) -> tuple[Run, int]:
    """The run with the median CPU time."""
    return sorted((run_for_peak(command) for _ in range(repeat)), key=lambda each: each[0].cpu)[repeat // 2]


def medians(commands: list[list[str]], repeat: int, cores: int = 1) -> list[Run]:
    """The median figures of each command. The commands take turns, so that a busy spell slows them alike."""
    rounds = [[run(command, cores) for command in commands] for _ in range(repeat)]
    return [Run(statistics.median(each.wall for each in runs), statistics.median(each.cpu for each in runs),
                runs[-1].output, runs[-1].errors)
            for runs in zip(*rounds)]


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"{memory / 2**30:.0f} GiB, {platform.system()} {platform.machine()}, "
            f"load average {os.getloadavg()[0]:.1f} at the start")
