"""Making Yosys's Verilog fit to read. The Yosys that Amaranth ships has no passes that do this."""

import re
from functools import cache
from importlib.resources import files

from .tidy_expressions import DECLARATION, WORD, simplified

_DIRECTION = re.compile(r"  (input|output) .*?(\w+);")
_EDGE = "  always @(posedge clk)"
_REGISTERS = re.compile(rf"(?:{re.escape(_EDGE)}\n    \w+ <= .*;\n)+")
_ZEROS = re.compile(r"  initial begin\n(?:    (\w+)\[(\d+)\] = (\d+)'h0+;\n)+  end\n")
_LONG_ZERO = re.compile(r"'h0+\b")
_REPEATS = re.compile(r"(?<=[{,] )([\w\[\]]+)(?:, \1(?=,| \})){2,}")
# Quartus unrolls no loop of more than 5000 steps.
_LONGEST_LOOP = 4096


@cache
def keywords() -> frozenset[str]:
    """The reserved words of Verilog and SystemVerilog."""
    return frozenset((files(__package__) / "tables" / "keywords.txt").read_text().split())


def tidied(text: str) -> str:
    """The same modules with ordinary names, one port a line and few temporaries."""
    # Yosys tests a vector for 0 with the logical not, which linters take for a slip.
    text = _with_plain_names(text).replace(" = ! ", " = ~| ")
    modules = re.findall(r"^module (\w+)\((.*?)\);\n(.*?^endmodule\n)", text, re.M | re.S)
    return "".join(_module(name, set(WORD.findall(ports)), body) for name, ports, body in modules)


def _with_plain_names(text: str) -> str:
    """Escaped identifiers, and names that SystemVerilog reserves, made ordinary and distinct."""
    declared = {match[4] for match in DECLARATION.finditer(text)}
    reserved = "".join(rf"|\b({name})\b" for name in sorted(declared & keywords()))
    taken = set(re.findall(r"\w+", re.sub(r"\\\S+", "", text))) | keywords()
    names: dict[str, str] = {}

    def plain(match: re.Match[str]) -> str:
        original = match[match.lastindex or 0]
        if original not in names:
            name = re.sub(r"\W+", "_", original)
            while name in taken:
                name += "_"
            taken.add(name)
            names[original] = name
        return names[original]

    return re.sub(r"\\(\S+) " + reserved, plain, text)


def _module(name: str, ports: set[str], body: str) -> str:
    # Yosys repeats a register's initial value on the wires that share its nets.
    lines = [line for line in body.splitlines() if not line.startswith("  (* init = ")]
    heads, lines = _split_ports(simplified(lines, ports))
    body = _ZEROS.sub(_zeroing_loops, _REGISTERS.sub(_one_process, "\n".join(lines)))
    body = _REPEATS.sub(_replication, _LONG_ZERO.sub("'h0", body))
    return f"\nmodule {name} (\n" + ",\n".join(heads) + f"\n);\n{body}\n"


def _split_ports(lines: list[str]) -> tuple[list[str], list[str]]:
    """A whole declaration for each port, clock and reset first, and the other lines."""
    directions = {match[2]: match[1] for match in filter(None, map(_DIRECTION.fullmatch, lines))}
    heads, others = {}, []
    for line in lines:
        declaration = DECLARATION.fullmatch(line)
        if declaration and declaration[4] in directions:
            heads[declaration[4]] = f"  {directions[declaration[4]]} {line.strip(' ;')}"
        elif not _DIRECTION.fullmatch(line):
            others.append(line)
    order = sorted(heads, key=lambda port: (port not in ("clk", "rst"), port))
    return [heads[port] for port in order], others


def _one_process(registers: re.Match[str]) -> str:
    return f"{_EDGE} begin\n" + registers[0].replace(f"{_EDGE}\n", "") + "  end\n"


def _replication(repeats: re.Match[str]) -> str:
    return f"{{{repeats[0].count(',') + 1}{{{repeats[1]}}}}}"


def _zeroing_loops(zeros: re.Match[str]) -> str:
    """A loop in place of a line for each word of a RAM."""
    memory, depth, width = zeros[1], int(zeros[2]) + 1, zeros[3]
    loops = "".join(
        f"    for (n = {start}; n < {min(depth, start + _LONGEST_LOOP)}; n = n + 1)"
        f" {memory}[n] = {width}'h0;\n"
        for start in range(0, depth, _LONGEST_LOOP)
    )
    return f"  initial begin : clear_{memory}\n    integer n;\n{loops}  end\n"
