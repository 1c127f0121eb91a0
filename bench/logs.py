"""Reads the final states out of a log in herd7's format, in a form that both tools' logs share."""
import re
from pathlib import Path

State = frozenset[tuple[str, int | str]]


def parse_value(text: str) -> int | str:
    """A number as its 64 bits, whatever its base and sign, or else the name of an address."""
    try:
        return int(text, 0) % 2**64
    except ValueError:
        return text


def parse_state(line: str) -> State:
    return frozenset((re.sub(r"^\[(.*)\]$", r"\1", place), parse_value(value))
                     for place, value in re.findall(r"([^\s;=]+)=([^;]*);", line))


def states_by_test(log: str) -> dict[str, set[State]]:
    """A test that a tool gave up on has no entry."""
    tests = {}
    lines = log.splitlines()
    for number, (line, following) in enumerate(zip(lines, lines[1:])):
        if line.startswith("Test ") and following.startswith("States "):
            states = lines[number + 2:number + 2 + int(following.split()[1])]
            tests[line.split()[1].removesuffix(".litmus")] = {parse_state(state) for state in states}
    return tests


def total_time(log: str) -> float:
    return sum(float(line.split()[-1]) for line in log.splitlines() if line.startswith("Time "))


def test_name(path: Path) -> str:
    """The name that a log gives the test in this file."""
    header = re.search(r"^\s*(?:AArch64|PPC)\s+(\S+)", path.read_text(errors="replace"), re.M)
    return header[1].removesuffix(".litmus") if header else path.stem
