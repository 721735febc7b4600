"""Making Yosys's Verilog fit to read. The Yosys that Amaranth ships has no passes that do this.

Yosys writes one declaration or one operation a line, which is all that is relied on here.
"""

import re
import textwrap
from collections import Counter
from functools import cache
from importlib.resources import files

_WORD = re.compile(r"(?<![\w.'$])[A-Za-z_]\w*")
_WIRE = re.compile(r"  wire (?:signed )?(?:\[\d+:0\] )?(\w+);")
_ASSIGNMENT = re.compile(r"  assign (\w+) = (.*);")
_TEMPORARY = re.compile(r"_\d+_")
# A choice whose result is as wide as both of its arms, or a register's plain update.
_CHOICE = re.compile(r"  assign \w+ = [^;]* \? .*;|    \w+ <= \w+;")
_EDGE = "  always @(posedge clk)"
_REGISTERS = re.compile(rf"(?:{re.escape(_EDGE)}\n    \w+ <= .*;\n)+")
_LONGEST_EXPRESSION = 120


@cache
def keywords() -> frozenset[str]:
    """The reserved words of Verilog and SystemVerilog."""
    return frozenset((files(__package__) / "tables" / "keywords.txt").read_text().split())


def tidied(text: str) -> str:
    """The same modules with ordinary names, fewer temporaries and no wires that nothing reads."""
    modules = re.findall(r"^module .*?^endmodule\n", _with_plain_names(text), re.M | re.S)
    # Yosys tests a vector for 0 with the logical not, which linters take for a slip.
    return "".join(f"\n{_tidied_module(each)}" for each in modules).replace(" = ! ", " = ~| ")


def _with_plain_names(text: str) -> str:
    """Escaped identifiers, and names that SystemVerilog reserves, made ordinary and distinct."""
    declared = set(re.findall(r"^  (?:wire|reg) (?:signed )?+(?:\[\S+\] )?(\w+)", text, re.M))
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


def _tidied_module(module: str) -> str:
    head, _, rest = module.partition(");\n")
    # Yosys repeats a register's initial value on the wires that share its nets.
    lines = [line for line in rest.splitlines() if not line.startswith("  (* init = ")]
    lines = _with_choices_nested(_without_unread_wires(head, _without_copies(lines)))
    body = "".join(f"{line}\n" for line in _without_unread_wires(head, lines))
    return f"{_wrapped(head)}\n{_REGISTERS.sub(_one_process, body)}"


def _wrapped(head: str) -> str:
    name, ports = head.split("(")
    listed = textwrap.fill(", ".join(sorted(_WORD.findall(ports))), 98, break_long_words=False)
    return f"{name} (\n{textwrap.indent(listed, '  ')}\n);"


def _one_process(registers: re.Match[str]) -> str:
    return f"{_EDGE} begin\n" + registers[0].replace(f"{_EDGE}\n", "") + "  end\n"


def _without_copies(lines: list[str]) -> list[str]:
    """Each temporary that only repeats another unsigned wire, replaced by that wire."""
    signed = {word for line in lines if " signed " in line for word in _WORD.findall(line)}
    copies = {
        name: value
        for name, value in _temporaries(lines).items()
        if _WORD.fullmatch(value) and value not in signed
    }

    def source(match: re.Match[str]) -> str:
        name = match[0]
        while name in copies:
            name = copies[name]
        return name

    return [_TEMPORARY.sub(source, line) for line in lines if _subject(line) not in copies]


def _without_unread_wires(head: str, lines: list[str]) -> list[str]:
    """Only the lines that a port, a register or an instance depends on."""
    about: dict[str | None, list[str]] = {}
    for line in lines:
        about.setdefault(_subject(line), []).append(line)
    needed: set[str | None] = {None}
    waiting = [head, *about[None]]
    while waiting:
        for word in set(_WORD.findall(waiting.pop())) - needed:
            needed.add(word)
            waiting += about.get(word, [])
    return [line for line in lines if _subject(line) in needed]


def _with_choices_nested(lines: list[str]) -> list[str]:
    """A choice that is used once, as a whole arm of another, written there in its place."""
    uses = Counter(word for line in lines for word in _TEMPORARY.findall(line))
    # A temporary that is used once is named thrice: declared, assigned and used.
    choices = {
        name: value
        for name, value in _temporaries(lines).items()
        if uses[name] == 3 and " ? " in value
    }

    def nested(text: str, room: int) -> str:
        def arm(match: re.Match[str]) -> str:
            value = choices.get(match[2])
            if value is None or len(text) + len(value) > room:
                return match[0]
            value = nested(value, room - len(text))
            return match[1] + (f"({value})" if match[1] == "? " else value)

        return re.sub(r"(\? |: |<= )(_\d+_)(?= :|;|$)", arm, text)

    return [
        nested(line, _LONGEST_EXPRESSION) if _CHOICE.fullmatch(line) else line for line in lines
    ]


def _temporaries(lines: list[str]) -> dict[str, str]:
    matches = (_ASSIGNMENT.fullmatch(line) for line in lines)
    return {match[1]: match[2] for match in matches if match and _TEMPORARY.fullmatch(match[1])}


def _subject(line: str) -> str | None:
    """The wire that a line declares or assigns as a whole."""
    match = _WIRE.fullmatch(line) or _ASSIGNMENT.fullmatch(line)
    return match[1] if match else None
