"""The cat engine and iFlat against herd7, and the graphs engine against rmem's log."""
import json
import re
from pathlib import Path

from logs import test_name, total_time
from measure import BenchError, medians, run, run_for_peak
from sections import Settings, Table, beside_herd, duration, reference_log, tests_of, write_index

HERD_MODELS = (("aarch64", "aarch64.cat"), ("aarch64-mixed", "aarch64.cat"), ("arm32", "arm.cat"),
               ("power", "ppc.cat"), ("riscv", "riscv.cat"), ("x86", "x86tso.cat"), ("x86-64", "x86tso-mixed.cat"),
               ("x86-64", "sc.cat"))
HEADER = ["Sample", "Model", "Tests", "herd7 finished", "Same states", "herd7 CPU", "ravel CPU", "Ratio"]


def add_row(table: Table, settings: Settings, labels: list[str], tests: list[Path], ours: list[str],
            theirs: list[str], check: str) -> None:
    counts, herd, ravel = beside_herd(table, settings, labels[0], tests, ours, theirs, check)
    table.rows.append([*labels, *counts, duration(herd.cpu), duration(ravel.cpu), f"{herd.cpu / ravel.cpu:.0f}"])


def same_cat_file(settings: Settings) -> Table:
    table = Table("The same cat file", "As against herd7, but both tools run herd7's own cat file.", HEADER)
    folder = run([*settings.herd, "-libdir"]).output.strip()
    if not Path(folder, "aarch64.cat").is_file():
        raise BenchError(f"herd7's cat files are not in '{folder}'; give --herd-args='-set-libdir DIR'")
    for suite, model in HERD_MODELS:
        is_mixed = suite.endswith("mixed")
        every = settings.step_of(suite)
        add_row(table, settings, [f"`{suite}`, 1 in {every}", f"`{model}`"], tests_of(settings, suite)[::every],
                ["-I", folder, "--model", model], ["-cat", model, *(["-variant", "mixed"] if is_mixed else [])],
                f"tso-{suite}")
    return table


def instruction_fetch(settings: Settings) -> Table:
    table = Table("iFlat", "As against herd7, with `-variant self`. herd7 takes no opcode as a number, so both tools "
                  "get the stored branch to the next instruction as NOP. The last row is the slowest of the "
                  "hand-written tests.", HEADER)
    tests = tests_of(settings, "ifetch")
    every, sample = settings.step_of("ifetch"), []
    for number, test in enumerate([test for test in tests if test.parent.name.startswith("BASIC")][::every]):
        sample.append(settings.scratch / f"ifetch-{number}.litmus")
        sample[-1].write_text(test.read_text().replace("0x14000001", "NOP"))
    add_row(table, settings, [f"Generated, 1 in {every}", "`iflat`"], sample, [], ["-variant", "self"],
            "iflat-generated")
    written = [test for test in tests if not test.parent.name.startswith("BASIC")]
    seconds, slowest = max((run(settings.ravel_run(test, 1), statuses=(0, 1)).cpu, test.stem) for test in written)
    table.rows.append([slowest, "`iflat`", f"1 of {len(written)}", "", "", "", duration(seconds), ""])
    return table


def algorithms(settings: Settings) -> Table:
    tests = tests_of(settings, "algorithms")
    log = reference_log(settings, "algorithms", "rmem-promising")
    logged = set(re.findall(r"^Test (\S+)", log, re.MULTILINE))
    index = write_index(settings, "logged", [test for test in tests if test_name(test) in logged])
    [ravel] = medians([settings.ravel_run(index, 1)], settings.repeat)
    whole, peak = run_for_peak(
        settings.ravel_run(write_index(settings, "all", tests), 1, "--stats", "--format", "json"))
    results = json.loads(whole.output)["results"]
    seconds, slowest = max((each["statistics"]["seconds"], each["name"]) for each in results)
    return Table(
        "Lock-free algorithms", "One core. rmem is not run: its time is that of Promising in the corpus's log.",
        ["Programs", "rmem CPU", "ravel CPU", "Ratio", "Peak resident size"],
        [[f"The {len(logged)} in rmem's log", duration(total_time(log)), duration(ravel.cpu),
          f"{total_time(log) / ravel.cpu:.0f}", ""],
         [f"All {len(tests)}", "", duration(whole.cpu), "", f"{peak / 2**20:.0f} MiB"],
         [f"The slowest, {slowest}", "", duration(seconds), "", ""]])
