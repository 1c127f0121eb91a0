"""What would limit a many-core machine, measured with 64 jobs on however many cores there are."""
import json
import re

from growth import independent_reads
from measure import medians
from sections import Settings, Table, duration

JOBS = 64
SECONDS_A_LOCK = 300e-9  # Assumed: a lock and two cache lines pass from one core to another.


def search_row(settings: Settings, label: str, test: str, model: str) -> list[str]:
    path = settings.scratch / "shared.litmus"
    path.write_text(test)
    one, many = medians([settings.ravel_run(path, jobs, "--model", model, "--stats", "--format", "json")
                         for jobs in (1, JOBS)], settings.repeat, cores=2)
    statistics = json.loads(many.output)["results"][0]["statistics"]
    shared = statistics["parallel"]
    interned = statistics["thread_states"] + statistics["storage_states"]
    projected = shared["serial"] + max(shared["span"], shared["work"] / JOBS, interned * SECONDS_A_LOCK)
    return [f"{label}, `{model}`", duration(one.cpu), *(duration(shared[part]) for part in ("work", "span", "serial")),
            f"{shared['tasks']:,}", str(shared["rounds"]), f"{interned:,}", f"{one.cpu / projected:.0f}"]


def suite_row(settings: Settings) -> list[str]:
    suite = settings.corpus / "aarch64/tests"
    [log, report] = medians([settings.ravel_run(suite, 1, "--stats", "--format", form) for form in ("log", "json")],
                            settings.repeat)
    serial = sum(map(float, re.findall(r"(?:listing took|printing) (\S+) s", log.errors)))
    results = json.loads(report.output)["results"]
    span = max(result["statistics"]["seconds"] for result in results)
    return ["The `aarch64` suite", duration(log.cpu), duration(log.cpu - serial), duration(span), duration(serial),
            f"{len(results):,}", "1", "0", f"{log.cpu / (serial + max(span, (log.cpu - serial) / JOBS)):.0f}"]


def many_cores(settings: Settings) -> Table:
    return Table(
        f"{JOBS} jobs", "The last column is a projection, not a measurement: the time of one job, over the serial time "
        f"plus the greatest of the span, a {JOBS}th of the work, and {SECONDS_A_LOCK * 1e9:.0f} ns for each insertion.",
        ["Input", "One job", "Work", "Span", "Serial", "Tasks", "Rounds", "Locked insertions", "Projected speed-up"],
        [search_row(settings, f"`{settings.large.name}`", settings.large.read_text(), "flat"),
         search_row(settings, "IRIW, 8 threads", independent_reads(8), "pop"), suite_row(settings)])
