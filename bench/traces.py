"""The measurements of single traces: random ones, their bias, and how soon the stepper answers."""
import json
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from measure import BenchError, median_with_peak, run
from sections import EXAMPLES, Settings, Table, duration

TRACES_TARGET = 100_000  # A second, on one core.
STEP_TARGET_SECONDS = 0.05
BIAS_TRACES = 20_000
BIAS_SEEDS = 9
COMPILER = "aarch64-linux-gnu-gcc"


def random_run(settings: Settings, path: Path, traces: int, *options: str, jobs: int = 1) -> list[str]:
    return settings.ravel_run(path, jobs, "--random", str(traces), "--traces", str(settings.scratch / "traces"),
                              "--format", "json", *options)


def compile_examples(settings: Settings, *flags: str) -> list[Path]:
    if shutil.which(COMPILER) is None:
        raise BenchError(f"this needs {COMPILER}, from Debian's gcc-aarch64-linux-gnu")
    programs = []
    for source in sorted((EXAMPLES.parent / "c").glob("*.c")):
        programs.append(settings.scratch / "".join([source.stem, *flags]))
        run([COMPILER, "-g", "-pthread", *flags, str(source), "-o", str(programs[-1])])
    return programs


def rate(settings: Settings) -> Table:
    table = Table("Random traces", f"Under `flat`, with process start: medians of {settings.repeat} runs on one core.",
                  ["Test", "Traces", "CPU", "Traces a second", "Peak memory"])
    for name, traces in (("ticket-lock", 500_000), ("spinlock", 500_000), ("spinlock", 5_000_000)):
        result, peak = median_with_peak(random_run(settings, EXAMPLES / f"{name}.litmus", traces), settings.repeat)
        table.rows.append([f"`{name}`", f"{traces:,}", duration(result.cpu), f"{traces / result.cpu:,.0f}",
                           f"{peak / 2**20:.0f} MiB"])
        if traces / result.cpu < TRACES_TARGET:
            table.problems.append(f"`{name}` is below {TRACES_TARGET:,} traces a second")
    return table


def hits(settings: Settings, test: Path, *options: str) -> int:
    result = json.loads(run(random_run(settings, test, BIAS_TRACES, *options)).output)["results"][0]
    return sum(state["count"] for state in result["states"] if state["satisfies"])


def traces_to_violation(settings: Settings, program: Path, *options: str) -> str:
    """The median over some seeds. Sampling stops only at the end of a round, so each count is rounded up."""
    counts = []
    for seed in range(BIAS_SEEDS):
        command = random_run(settings, program, BIAS_TRACES, "--seed", str(seed), "--timeout", "5", *options)
        result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)["results"][0]
        counts.append((result["random"]["completed"] + 1, "violation" not in result))
    count, missed = sorted(counts)[BIAS_SEEDS // 2]
    return f"{'over ' if missed else ''}{count:,}"


def bias(settings: Settings) -> Table:
    table = Table("Bias against uniform choice",
                  f"For litmus tests, how many of {BIAS_TRACES:,} traces end in the outcome that the test asks about; "
                  "the rows are those where uniform choice does worst. For weakened C examples, the traces followed "
                  f"until the assertion fails: medians of {BIAS_SEEDS} seeds.", ["Test", "Uniform", "Biased"])
    counts = sorted((hits(settings, test, "--uniform"), hits(settings, test), test.stem)
                    for test in EXAMPLES.glob("*.litmus"))
    reachable = [row for row in counts if row[0] + row[1] > 0]
    table.rows = [[f"`{name}`, hits", f"{uniform:,}", f"{biased:,}"] for uniform, biased, name in reachable[:8]]
    columns = zip(*(row[:2] for row in reachable))
    means = [statistics.geometric_mean(max(1, count) for count in column) for column in columns]
    table.rows.append([f"Geometric mean of all {len(reachable)}, hits", *(f"{mean:,.0f}" for mean in means)])
    for program in compile_examples(settings, "-O2", "-DWEAK"):
        table.rows.append([f"`{program.name.split('-')[0]}.c`, traces",
                           traces_to_violation(settings, program, "--uniform"), traces_to_violation(settings, program)])
    return table


def step_times(settings: Settings, path: Path) -> list[float]:
    """Takes random steps over a pipe, and times each until its whole state has been printed."""
    times: list[float] = []
    with subprocess.Popen([settings.ravel, "step", "--jobs", "1", str(path)], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True, bufsize=1) as stepper:
        assert stepper.stdin and stepper.stdout
        command, is_running = "set random on", True
        while is_running and len(times) <= 300:
            start = time.perf_counter()
            stepper.stdin.write(f"{command}; info break\n")
            lines = []
            for line in stepper.stdout:
                if line == "No breakpoints.\n":
                    break
                lines.append(line)
            times.append(time.perf_counter() - start)
            command, is_running = "step", "Transitions\n" in lines
    return times[1:]  # The first includes starting the program.


def step_table(settings: Settings, title: str, method: str, levels: list[str],
               times_of: Callable[[Path], list[float]]) -> Table:
    table = Table(title, f"Wall time from {method}, along one random trace of each example.",
                  ["Examples", "Steps", "Median", "Slowest"])
    groups = {f"C at `{level}`": compile_examples(settings, level) for level in levels}
    for name, paths in {"Litmus tests": sorted(EXAMPLES.parent.rglob("*.litmus")), **groups}.items():
        times = [seconds for path in paths for seconds in times_of(path)]
        table.rows.append([name, f"{len(times):,}", duration(statistics.median(times)), duration(max(times))])
        if max(times) > STEP_TARGET_SECONDS:
            table.problems.append(f"{name}: a step takes more than {duration(STEP_TARGET_SECONDS)}")
    return table


def latency(settings: Settings) -> Table:
    return step_table(settings, "Stepping", "sending `step` until the new state and its transitions have been printed",
                      ["-O0", "-O2"], lambda path: step_times(settings, path))
