"""The measurements of the reorder models: `refine` on the deque, and agreement with the references."""
import json
import re
from pathlib import Path

from logs import State, blocks, parse_state, states_by_test
from measure import medians, run
from sections import Settings, Table, duration, reference_log, tests_of, write_index

DEQUE = Path(__file__).resolve().parent.parent / "examples/wsl/deque-mended.wsl"
DEQUE_TARGET_SECONDS = 10
AGREEMENT_TARGET = 0.99


def refinement(settings: Settings) -> Table:
    table = Table("Refining the deque",
                  f"`{DEQUE.name}` in every context of up to 3 threads with 2 calls each, on one core: medians of "
                  f"{settings.repeat} runs.", ["Model", "Contexts", "States", "CPU", "Wall"])
    for model in ("reorder-arm", "reorder-power", "reorder-armv8"):
        command = [settings.ravel, "refine", "--model", model, "--threads", "3", "--calls", "2", "--jobs", "1",
                   "--stats", "--format", "json", str(DEQUE)]
        [check] = medians([command], settings.repeat)
        result = json.loads(check.output)["results"][0]
        table.rows.append([f"`{model}`", str(result["checked"]), f"{result['statistics']['states']:,}",
                           duration(check.cpu), duration(check.wall)])
        if check.wall > DEQUE_TARGET_SECONDS:
            table.problems.append(f"`{model}` takes more than {DEQUE_TARGET_SECONDS} s")
    return table


def verdicts(log: str) -> dict[str, str]:
    found = {name: re.search(r"^(?:Loop )?(Ok|No)$", block, re.M) for name, block in blocks(log).items()}
    return {name: verdict[1] for name, verdict in found.items() if verdict}


def observed_states(log: str) -> dict[str, set[State]]:
    """Of a log of runs on hardware, where each state follows its count."""
    return {name: {parse_state(state) for state in re.findall(r"^\d+\s*[:*]>(.*)", block, re.M)}
            for name, block in blocks(log).items()}


def agreement(settings: Settings) -> Table:
    table = Table("The reorder models against the references",
                  "Every test that herd7's log has. The last two columns count the tests in which hardware showed a "
                  "state that the model lacks, and those in which herd7 allows that state.",
                  ["Suite", "Tests", "Same verdict", "Same states", "Lacks a state", "Has another", "Run on hardware",
                   "Lacks one seen", "Which herd7 has"])
    for suite, model in (("arm32", "reorder-arm"), ("power", "reorder-power")):
        index = write_index(settings, suite, tests_of(settings, suite))
        log = run(settings.ravel_run(index, 1, "--model", model)).output
        herd_log, hardware_log = (reference_log(settings, suite, name) for name in ("herd7", "hardware"))
        ours, theirs, seen = states_by_test(log), states_by_test(herd_log), observed_states(hardware_log)
        our_verdicts, their_verdicts = verdicts(log), verdicts(herd_log)
        same = sum(our_verdicts[name] == their_verdicts[name] for name in theirs)
        unseen = [(seen[name] - ours[name], theirs[name]) for name in theirs if name in seen]
        counts = [sum(ours[name] == theirs[name] for name in theirs),
                  sum(bool(theirs[name] - ours[name]) for name in theirs),
                  sum(bool(ours[name] - theirs[name]) for name in theirs),
                  len(unseen), sum(bool(lacking) for lacking, _ in unseen),
                  sum(bool(lacking & allowed) for lacking, allowed in unseen)]
        table.rows.append([f"`{suite}`, `{model}`", f"{len(theirs):,}", f"{same:,} ({same / len(theirs):.2%})",
                           *(f"{count:,}" for count in counts)])
        if same < AGREEMENT_TARGET * len(theirs):
            table.problems.append(f"fewer than {AGREEMENT_TARGET:.0%} of the verdicts on `{suite}` agree")
    return table
