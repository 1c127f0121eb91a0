"""Families of tests that grow with n, and how time and memory grow with them."""
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from logs import states_by_test
from measure import run_for_peak
from sections import Settings, Table, duration

Threads = list[list[str]]
LARGEST = 16
TOOLS = {"herd7": "#b4532a", "ravel": "#1f6fb2"}


@dataclass(frozen=True)
class Point:
    size: int
    seconds: float
    peak_bytes: int


def litmus(threads: Threads, variables: list[tuple[str, str]], condition: list[str]) -> str:
    """Each thread has its two variables in X10 and X11."""
    initial = " ".join(f"{n}:X10={first}; {n}:X11={second};" for n, (first, second) in enumerate(variables))
    rows = zip_longest(*([f"P{n}", *code] for n, code in enumerate(threads)), fillvalue="")
    table = "".join(" | ".join(row) + " ;\n" for row in rows)
    return f"AArch64 T\n{{ {initial} }}\n{table}exists (" + " /\\ ".join(condition) + ")\n"


def store_buffering(size: int) -> str:
    return litmus([["MOV W0,#1", "STR W0,[X10]", "LDR W1,[X11]"]] * size,
                  [(f"x{n}", f"x{(n + 1) % size}") for n in range(size)], [f"{n}:X1=0" for n in range(size)])


def independent_reads(size: int) -> str:
    half = size // 2
    return litmus([["MOV W0,#1", "STR W0,[X10]"]] * half + [["LDAR W0,[X10]", "LDR W1,[X11]"]] * half,
                  [(f"x{n}", f"x{(n + 1) % half}") for n in range(half)] * 2,
                  [f"{n}:X0=1 /\\ {n}:X1=0" for n in range(half, size)])


def writers(size: int) -> str:
    return litmus([[f"MOV W0,#{n + 1}", "STR W0,[X10]"] for n in range(size)], [("x", "x")] * size, ["x=1"])


def lock(size: int) -> str:
    code = ["MOV W2,#1", "L:", "LDAXR W0,[X10]", "CBNZ W0,L", "STXR W0,W2,[X10]", "CBNZ W0,L", "LDR W1,[X11]",
            "ADD W1,W1,#1", "STR W1,[X11]", "STLR WZR,[X10]"]
    return litmus([[line.replace("L:", f"L{n}:").replace(",L", f",L{n}") for line in code] for n in range(size)],
                  [("lock", "count")] * size, [f"count={size}"])


FAMILIES: dict[str, tuple[Callable[[int], str], range]] = {
    "Store buffering": (store_buffering, range(2, LARGEST + 1)), "IRIW": (independent_reads, range(4, LARGEST + 1, 2)),
    "Writers to one location": (writers, range(2, LARGEST + 1)), "A lock": (lock, range(1, LARGEST + 1))}


def measure(settings: Settings, family: str, table: Table) -> dict[str, list[Point]]:
    make, sizes = FAMILIES[family]
    test, limit = settings.scratch / "grown.litmus", str(settings.herd_timeout)
    # herd7 needs a bound on the lock's loops, and with 0 it leaves out the same failed tries as ravel does.
    commands = {"herd7": [*settings.herd, "-timeout", limit, "-unroll", "0", str(test)],
                "ravel": settings.ravel_run(test, 1, "--timeout", limit)}
    points: dict[str, list[Point]] = {tool: [] for tool in TOOLS}
    for done, size in enumerate(sizes):
        test.write_text(make(size))
        answers = []
        for tool in (tool for tool in TOOLS if len(points[tool]) == done):
            result, peak = run_for_peak(commands[tool], statuses=(0, 3))
            if states_by_test(result.output) and "\nIncomplete" not in result.output:
                answers.append(states_by_test(result.output))
                points[tool].append(Point(size, result.cpu, peak))
        if any(answer != answers[0] for answer in answers):
            table.problems.append(f"the states differ for {family} with {size} threads")
    return points


def panel(left: int, top: int, title: str, lines: dict[str, list[tuple[int, float]]], ticks: dict[float, str]) -> str:
    """Its vertical scale is logarithmic, from the first tick to the last."""
    width, height = 180, 130
    low, high = math.log(min(ticks)), math.log(max(ticks))

    def x(size: int) -> float:
        return left + width * size / LARGEST

    def y(value: float) -> float:
        return top + height * (high - min(max(math.log(value), low), high)) / (high - low)

    parts = [f'<text x="{left}" y="{top - 10}" font-weight="bold">{title}</text>']
    for value, label in ticks.items():
        parts.append(f'<path d="M{left} {y(value):.0f}h{width}" stroke="#ddd"/>'
                     f'<text x="{left - 4}" y="{y(value) + 4:.0f}" text-anchor="end">{label}</text>')
    parts += [f'<text x="{x(n):.0f}" y="{top + height + 14}" text-anchor="middle">{n}</text>' for n in (4, 8, 12, 16)]
    for tool, line in lines.items():
        spots = [(f"{x(size):.0f}", f"{y(max(value, 1e-9)):.0f}") for size, value in line]
        parts.append(f'<polyline points="{" ".join(map(",".join, spots))}" fill="none" stroke="{TOOLS[tool]}"/>')
        parts += [f'<circle cx="{across}" cy="{down}" r="2.5" fill="{TOOLS[tool]}"/>' for across, down in spots]
    return "\n".join(parts)


def plot(results: dict[str, dict[str, list[Point]]]) -> str:
    parts = ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 990 400" font-family="sans-serif" font-size="11">',
             '<rect width="990" height="400" fill="white"/>']
    for column, (family, tools) in enumerate(results.items()):
        times = {tool: [(each.size, each.seconds) for each in line] for tool, line in tools.items()}
        peaks = {tool: [(each.size, each.peak_bytes / 2**20) for each in line] for tool, line in tools.items()}
        left = 60 + 240 * column
        parts += [panel(left, 30, family, times, {1e-3: "1 ms", 1e-2: "10 ms", 0.1: "0.1 s", 1: "1 s", 10: "10 s"}),
                  panel(left, 215, "Peak memory", peaks, {4: "4 MiB", 32: "32 MiB", 256: "256 MiB", 2048: "2 GiB"})]
    legend = " and ".join(f'<tspan fill="{colour}">{tool}</tspan>' for tool, colour in TOOLS.items())
    parts.append(f'<text x="60" y="388">CPU time and memory against threads, for {legend}</text>')
    return "\n".join([*parts, "</svg>\n"])


def growth(settings: Settings) -> Table:
    table = Table("Growing families", f"The most threads that each tool finishes in {settings.herd_timeout:g} s on one "
                  "core, with process start.",
                  ["Family", "herd7", "Its time", "ravel's time there", "ravel", "Its time"])
    results = {family: measure(settings, family, table) for family in FAMILIES}
    for family, tools in results.items():
        theirs, ours = tools["herd7"][-1], tools["ravel"][-1]
        same = next((duration(each.seconds) for each in tools["ravel"] if each.size == theirs.size), "")
        table.rows.append([family, str(theirs.size), duration(theirs.seconds), same, str(ours.size),
                           duration(ours.seconds)])
    if settings.plot:
        settings.plot.write_text(plot(results))
    return table
