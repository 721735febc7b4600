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


def test_tidying_nests_choices_renames_and_drops_what_is_unread():
    raw = """module \\top.inner (clk, s, a, final);
  input [1:0] a;
  wire [1:0] a;
  wire _0_;
  wire [1:0] _1_;
  wire [1:0] _2_;
  wire \\a.low ;
  reg [1:0] final = 2'h0;
  assign \\a.low  = a[0];
  assign _0_ = s;
  assign _1_ = _0_ ? a : final;
  assign _2_ = a[1] ? _1_ : 2'h0;
  always @(posedge clk)
    final <= _2_;
endmodule
"""
    assert tidied(raw).splitlines() == [
        "",
        "module top_inner (",
        "  a, clk, final_, s",
        ");",
        "  input [1:0] a;",
        "  wire [1:0] a;",
        "  reg [1:0] final_ = 2'h0;",
        "  always @(posedge clk) begin",
        "    final_ <= a[1] ? (s ? a : final_) : 2'h0;",
        "  end",
        "endmodule",
    ]
