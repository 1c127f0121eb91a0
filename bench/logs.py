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


def blocks(log: str) -> dict[str, str]:
    return {block.split()[0].removesuffix(".litmus"): block for block in re.split(r"^Test ", log, flags=re.M)[1:]}


def states_by_test(log: str) -> dict[str, set[State]]:
    """A test that a tool gave up on has no entry."""
    found = {name: re.match(r".*\nStates (\d+)\n", block) for name, block in blocks(log).items()}
    return {name: set(map(parse_state, head.string.splitlines()[2:2 + int(head[1])]))
            for name, head in found.items() if head}


def total_time(log: str) -> float:
    return sum(float(line.split()[-1]) for line in log.splitlines() if line.startswith("Time "))


def test_name(path: Path) -> str:
    """The name that a log gives the test in this file."""
    header = re.search(r"^\s*(?:AArch64|PPC)\s+(\S+)", path.read_text(errors="replace"), re.M)
    return header[1].removesuffix(".litmus") if header else path.stem
