"""How soon `ravel serve` answers a click."""
import base64
import http.client
import json
import random
import re
import subprocess
import time
from pathlib import Path
from typing import Any

from measure import BenchError
from sections import Settings, Table
from traces import step_table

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
    with subprocess.Popen([settings.ravel, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline() if server.stdout else "")
            if not address:
                raise BenchError("the server did not start")
            port = int(address[1])
            return step_table(settings, "The browser's steps",
                              "sending a step to `ravel serve` until the new state and its graph have arrived",
                              ["-O2"], lambda path: click_times(port, path))
        finally:
            server.terminate()
