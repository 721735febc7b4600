import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from lowfloor.hdl import verilog_text
from lowfloor.hdl.tidy import tidied
from lowfloor.model import load_design


def modules(text):
    return dict(re.findall(r"^module (\w+)(.*?)^endmodule", text, re.M | re.S))


@pytest.fixture(scope="module")
def design():
    return load_design("tanner-155", top="mine")


@pytest.fixture(scope="module")
def text(design):
    return verilog_text(design)


def test_another_process_writes_the_same_bytes(text, tmp_path):
    script = (
        "from lowfloor.hdl import verilog_text; from lowfloor.model import load_design;"
        "print(verilog_text(load_design('tanner-155', top='mine')), end='')"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, env=environment, cwd=tmp_path, text=True) == text


def test_all_names_are_plain_and_all_modules_carry_the_top(text):
    assert all(name == "mine" or name.startswith("mine_") for name in modules(text))
    assert not re.search(r"\\|\.py\b|\bsrc\b", text)


def test_the_lane_is_written_once(text):
    assert len(re.findall(r"^module \w+_lane\b", text, re.M)) == 1
    assert len(re.findall(r"^  mine_lane lane_\d+ ", text, re.M)) == 31


@pytest.mark.parametrize("architecture", ["circulant", "layer"])
def test_the_order_lives_in_the_schedule_rom_alone(design, architecture):
    natural, other = (
        modules(verilog_text(design.changed(architecture=architecture, order=order)))
        for order in ("natural", [2, 0, 1])
    )
    assert [name for name in natural if natural[name] != other[name]] == ["mine_schedule_rom"]


def test_the_header_states_the_design_and_a_name_cannot_leave_it(design):
    named = replace(design, code=replace(design.code, name="a\nmodule b; `define */"))
    header = verilog_text(named.changed(order=[1, 2, 0])).partition("\n\n")[0]
    assert all(line.startswith("//") for line in header.splitlines())
    for fact in ['"a_module_b___define___"', "Z = 31", "order: 1, 2, 0", "message_bits = 6"]:
        assert fact in header


def tidied_body(*lines):
    """The tidied statements of a module with the inputs `s`, `a` and `b` and the output `o`."""
    ports = {
        "s": ("input", ""),
        "a": ("input", "[1:0] "),
        "b": ("input", "[1:0] "),
        "o": ("output", "[2:0] "),
    }
    heads = [
        f"{kind} {bits}{name};" for name, (way, bits) in ports.items() for kind in (way, "wire")
    ]
    body = "".join(f"  {line}\n" for line in [*heads, *lines])
    text = tidied(f"module \\top.inner (s, a, b, o);\n{body}endmodule\n")
    assert text.startswith("\nmodule top_inner (\n  input wire [1:0] a,\n")
    return [line.strip() for line in text.partition(");\n")[2].splitlines()[:-1]]


def test_tidying_inlines_conditions_and_operands_of_equal_width():
    assert tidied_body(
        "wire _0_;",
        "wire _1_;",
        "wire [2:0] _2_;",
        "wire \\a.low ;",
        "assign \\a.low  = a[0];",
        "assign _0_ = a < b;",
        "assign _1_ = _0_;",
        "assign _2_ = a + b;",
        "assign o = _1_ ? _2_ : 3'h0;",
    ) == ["assign o = (a < b) ? (a + b) : 3'h0;"]


@pytest.mark.parametrize(
    "lines",
    [
        ["wire [1:0] _0_;", "assign _0_ = ~ a;", "assign o = _0_ + b;"],
        ["wire [1:0] _0_;", "assign _0_ = ~ a;", "assign o = _0_ | b;"],
        ["wire [2:0] _0_;", "assign _0_ = $signed(a) + $signed(b);", "assign o = s ? _0_ : 3'h0;"],
    ],
)
def test_tidying_leaves_an_operand_whose_width_or_sign_would_change(lines):
    assert tidied_body(*lines) == lines


def test_tidying_renames_reserved_words_and_folds_repeats():
    assert tidied_body(
        "wire final;", "assign final = ! a;", "assign o = { final, final, final };"
    ) == [
        "wire final_;",
        "assign final_ = ~| a;",
        "assign o = { {3{final_}} };",
    ]
