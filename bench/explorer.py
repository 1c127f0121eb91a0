"""How soon `ravel serve` answers a click."""
import base64
import http.client
import json
import random
import re
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

from measure import BenchError
from sections import EXAMPLES, Settings, Table, duration
from traces import STEP_TARGET_SECONDS, compile_examples

MOST_STEPS = 300


def ask(port: int, question: dict[str, Any]) -> tuple[dict[str, Any], float]:
    body = json.dumps({"ask": "state", **question})
    start = time.perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("POST", "/api/ask", body,
                       {"Origin": f"http://127.0.0.1:{port}", "Content-Type": "application/json"})
    lines = connection.getresponse().read()
    seconds = time.perf_counter() - start
    connection.close()
    reply = json.loads(lines.strip().splitlines()[-1])
    if "error" in reply:
        raise BenchError(f"{question['program']['name']}: {reply['error']['message']}")
    return reply["state"], seconds


def click_times(port: int, path: Path) -> list[float]:
    program = {"name": path.name, "text": path.read_text()} if path.suffix else {
        "name": path.name, "elf": base64.b64encode(path.read_bytes()).decode()}
    choices = random.Random(1)
    times: list[float] = []
    state, _ = ask(port, {"program": program})
    while state["transitions"] and len(times) < MOST_STEPS:
        state, seconds = ask(port, {"program": program, "trace": state["trace"], "at": state["at"],
                                    "take": choices.randrange(len(state["transitions"]))})
        times.append(seconds)
    return times


def latency(settings: Settings) -> Table:
    table = Table("The browser's steps",
                  "Wall time from sending a step to `ravel serve` until the new state and its graph have arrived, "
                  "along one random trace of each example.", ["Examples", "Steps", "Median", "Slowest"])
    with subprocess.Popen([settings.ravel, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline() if server.stdout else "")
            if not address:
                raise BenchError("the server did not start")
            for name, paths in (("Litmus tests", sorted(EXAMPLES.parent.rglob("*.litmus"))),
                                ("C at `-O2`", compile_examples(settings, "-O2"))):
                times = [seconds for path in paths for seconds in click_times(int(address[1]), path)]
                table.rows.append([name, f"{len(times):,}", duration(statistics.median(times)), duration(max(times))])
                if max(times) > STEP_TARGET_SECONDS:
                    table.problems.append(f"{name}: a step takes more than {duration(STEP_TARGET_SECONDS)}")
        finally:
            server.terminate()
    return table
