"""The measurements. Each gives one table, and says how it was made and whether anything undermines it."""
import json
import lzma
import shutil
import statistics
from dataclasses import dataclass, field
from pathlib import Path

from logs import states_by_test, test_name, total_time
from measure import BenchError, Run, median_with_peak, medians, run, run_for_peak

EXAMPLES = Path(__file__).resolve().parent.parent / "examples/aarch64"
KNOWN_DIFFERENCES = EXAMPLES.parents[1] / "tests/conformance/known-differences.tsv"
LARGE_SEARCH_STATES = 10_000_000  # Below this, fixed costs blur the bytes per state.
SHORT_REPEATS = 7  # For each of --repeat, where runs are short and so noisy.


@dataclass(frozen=True)
class Settings:
    ravel: str
    herd: list[str]
    corpus: Path
    every: int
    every_mixed: int
    herd_timeout: float
    repeat: int
    large: Path
    small: Path
    scratch: Path
    plot: Path | None

    def step_of(self, suite: str) -> int:
        """herd7 is quick on x86 and ifetch, where a small sample would measure little but ravel's start."""
        if suite.endswith("mixed"):
            return self.every_mixed
        return max(self.every // {"x86": 25, "x86-64": 5, "ifetch": 5}.get(suite, 1), 1)

    def ravel_run(self, path: Path, jobs: int, *options: str) -> list[str]:
        return [self.ravel, "run", "--jobs", str(jobs), *options, str(path)]


@dataclass
class Table:
    title: str
    method: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def markdown(self) -> str:
        rule = ["---"] + ["---:"] * (len(self.header) - 1)
        grid = "\n".join(f"| {' | '.join(row)} |" for row in [self.header, rule, *self.rows])
        problems = [f"**Problem:** {problem}." for problem in self.problems]
        return "\n\n".join([f"### {self.title}", self.method, grid, *problems])


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def tests_of(settings: Settings, suite: str) -> list[Path]:
    folder = settings.corpus.resolve() / suite / "tests"
    tests = sorted(folder.rglob("*.litmus"))
    if not tests:
        raise BenchError(f"there is no *.litmus file under {folder}")
    return tests


def reference_log(settings: Settings, suite: str, name: str) -> str:
    return lzma.decompress((settings.corpus / suite / f"{name}.log.xz").read_bytes()).decode()


def write_index(settings: Settings, name: str, tests: list[Path]) -> Path:
    index = settings.scratch / f"@{name}"
    index.write_text("".join(f"{path}\n" for path in tests))
    return index


def beside_herd(table: Table, settings: Settings, label: str, tests: list[Path], ours: list[str], theirs: list[str],
                check: str = "") -> tuple[list[str], Run, Run]:
    """The counts of tests, of those that herd7 finished and of those that agree; then herd7's run and ravel's."""
    index = write_index(settings, "sample", tests)
    [ravel] = medians([settings.ravel_run(index, 1, *ours)], settings.repeat)
    herd = run([*settings.herd, *theirs, "-timeout", str(settings.herd_timeout), str(index)])
    found, expected = states_by_test(ravel.output), states_by_test(herd.output)
    different = [name for name, states in expected.items() if found.get(name) != states]
    known = {row.split("\t")[1] for row in KNOWN_DIFFERENCES.read_text().splitlines() if row.startswith(check + "\t")}
    if not set(different) <= known or not expected:
        table.problems.append(f"in {label}, herd7 finished {len(expected)} tests and {different} differ")
    return [*map(str, (len(tests), len(expected), len(expected) - len(different)))], herd, ravel


def against_herd(settings: Settings) -> Table:
    table = Table(
        "Against herd7",
        "Each tool gets the whole sample in one process, pinned to one core. herd7 runs once and gives up on a test "
        f"after {settings.herd_timeout:g} s; such a test counts only for the time it used, so the ratio is a lower "
        f"bound. ravel answers every test, and its times are medians of {settings.repeat} runs.",
        ["Sample", "Tests", "herd7 finished", "Same states", "herd7 CPU", "herd7 wall", "ravel CPU", "ravel wall",
         "CPU ratio", "Wall ratio"])
    for suite in ("aarch64", "aarch64-mixed", "riscv", "x86-64"):
        every, variant = settings.step_of(suite), ["-variant", "mixed"] if suite.endswith("mixed") else []
        label = f"`{suite}`, 1 in {every}"
        counts, herd, ravel = beside_herd(table, settings, label, tests_of(settings, suite)[::every], [], variant)
        table.rows.append([label, *counts, *map(duration, (herd.cpu, herd.wall, ravel.cpu, ravel.wall)),
                           f"{herd.cpu / ravel.cpu:.0f}", f"{herd.wall / ravel.wall:.0f}"])
    return table


def against_rmem(settings: Settings) -> Table:
    table = Table(
        "Against rmem's logs",
        "rmem is not run: its times are the CPU seconds in the corpus's logs, made on a busy machine of the same kind. "
        f"ravel gets each log's tests in one process on one core, and its times are medians of {settings.repeat} runs.",
        ["Model", "Tests", "Same states", "rmem CPU", "ravel CPU", "Ratio"])
    for model, suite, name in (("flowing", "aarch64", "flowing"), ("pop", "aarch64", "pop"),
                               ("power", "power", "pldi11")):
        log = reference_log(settings, suite, f"rmem-{name}")
        theirs = states_by_test(log)
        tests = [path for path in tests_of(settings, suite) if test_name(path) in theirs]
        index = write_index(settings, model, tests)
        [ravel] = medians([settings.ravel_run(index, 1, "--model", model)], settings.repeat)
        ours = states_by_test(ravel.output)
        same = sum(ours.get(test) == states for test, states in theirs.items())
        if same != len(theirs):
            table.problems.append(f"under {model}, the states differ on {len(theirs) - same} tests")
        table.rows.append([f"`{model}`", str(len(theirs)), str(same), duration(total_time(log)), duration(ravel.cpu),
                           f"{total_time(log) / ravel.cpu:.0f}"])
    return table


def non_multicopy_atomic(settings: Settings) -> Table:
    table = Table("Flowing and POP", "Wall time on one core, process start included. One run each.",
                  ["Input", "`flowing`", "`pop`"])
    suite = f"`aarch64`, all {len(tests_of(settings, 'aarch64')):,} tests"
    for label, path in (("IRIW+addrs", EXAMPLES / "IRIW+addrs.litmus"), (suite, settings.corpus / "aarch64/tests")):
        runs = [run(settings.ravel_run(path, 1, "--model", model)) for model in ("flowing", "pop")]
        table.rows.append([label, *(duration(search.wall) for search in runs)])
    return table


def scaling(settings: Settings) -> Table:
    table = Table("Two jobs against one", "Wall time on two cores: medians of runs taken in turns.",
                  ["Input", "Runs", "`--jobs 1`", "`--jobs 2`", "Speed-up"])
    suite = f"`aarch64`, all {len(tests_of(settings, 'aarch64')):,} tests"
    for label, path, repeat in ((suite, settings.corpus / "aarch64/tests", settings.repeat * SHORT_REPEATS),
                                (f"`{settings.large.name}`", settings.large, settings.repeat)):
        one, two = medians([settings.ravel_run(path, 1), settings.ravel_run(path, 2)], repeat, cores=2)
        if one.output != two.output:
            table.problems.append(f"the output for {label} depends on --jobs")
        table.rows.append([label, str(repeat), duration(one.wall), duration(two.wall), f"{one.wall / two.wall:.2f}"])
    return table


def memory(settings: Settings) -> Table:
    command = settings.ravel_run(settings.large, 1, "--stats", "--format", "json")
    search, peak = median_with_peak(command, settings.repeat)
    statistics_of = json.loads(search.output)["results"][0]["statistics"]
    states = int(statistics_of["states"])
    return Table(
        "Memory", "The peak resident size of the whole process, with one job, over the states that it visited.",
        ["Input", "States", "Peak resident size", "Bytes per state", "Transitions per second"],
        [[f"`{settings.large.name}`", f"{states:,}", f"{peak / 2**20:.0f} MiB",
          f"{peak / states:.1f}", f"{statistics_of['transitions'] / search.cpu:,.0f}"]],
        [f"the search has fewer than {LARGE_SEARCH_STATES:,} states"] if states < LARGE_SEARCH_STATES else [])


def suite_size(settings: Settings) -> Table:
    table = Table(
        "Ten times the tests",
        "One copy of `x86-64` against ten, each with its own contents, on one core: medians of runs taken in turns. "
        "The last row reuses every result that the one above it recorded.",
        ["Command", "Tests", "CPU", "Peak resident size", "Ten times: CPU", "Peak resident size", "CPU ratio",
         "Memory ratio"])
    suite, results = settings.scratch / "tenfold", settings.scratch / "results"
    tests = tests_of(settings, "x86-64")
    for copy in range(10):
        (suite / str(copy)).mkdir(parents=True)
        for number, test in enumerate(tests):
            (suite / str(copy) / f"{number}-{test.name}").write_bytes(test.read_bytes() + b"\n" * copy)

    def measure(path: Path, options: list[str], is_fresh: bool) -> tuple[float, int]:
        folder = results / path.name
        if is_fresh:
            shutil.rmtree(folder, ignore_errors=True)
        command = settings.ravel_run(path, 1, *(option.replace("DIR", str(folder)) for option in options))
        result, peak = run_for_peak(command)
        return result.cpu, peak

    commands: list[tuple[str, list[str], bool]] = [
        ("`run`", [], True), ("`run --output`", ["--output", "DIR"], True),
        ("The same again", ["--output", "DIR"], False)]
    for label, options, is_fresh in commands:
        rounds = [[measure(path, options, is_fresh) for path in (suite / "0", suite)]
                  for _ in range(settings.repeat * SHORT_REPEATS)]
        (cpu, peak), (ten_cpu, ten_peak) = ([statistics.median(column) for column in zip(*runs)]
                                            for runs in zip(*rounds))
        if ten_cpu > 11 * cpu or ten_peak > 1.25 * peak:
            table.problems.append(f"{label} takes over 11 times the time, or over 1.25 times the memory")
        table.rows.append([label, f"{len(tests):,}", duration(cpu), f"{peak / 2**20:.1f} MiB", duration(ten_cpu),
                           f"{ten_peak / 2**20:.1f} MiB", f"{ten_cpu / cpu:.1f}", f"{ten_peak / peak:.2f}"])
    return table


def startup(settings: Settings) -> Table:
    repeat = settings.repeat * SHORT_REPEATS
    herd, ravel = medians([[*settings.herd, str(settings.small)], [settings.ravel, str(settings.small)]], repeat)
    agree = states_by_test(herd.output) == states_by_test(ravel.output)
    return Table(
        "One small test", f"Wall time with process start, on one core: medians of {repeat} runs, taken in turns.",
        ["Input", "herd7", "ravel", "Ratio"],
        [[f"`{settings.small.name}`", duration(herd.wall), duration(ravel.wall), f"{herd.wall / ravel.wall:.1f}"]],
        [] if agree else ["the states differ"])
