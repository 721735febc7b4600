import pytest

from lowfloor.hdl import core_cost
from lowfloor.model import load_design, simulate

QUICK = ("tune", "tanner-155", "--ebn0", 4.5, "--max-a", 6, "--max-b", 3, "--effort", 0.02)


def test_tuned_design_is_cheaper_and_meets_the_target_in_plain_monte_carlo(lowfloor, tmp_path):
    path = tmp_path / "small.toml"
    command = (*QUICK, "-o", path, "--max-loss", 0.2, "--checkpoint", tmp_path / "run")
    result = lowfloor(*command, "--fer", 5e-4, "--json").json
    design = load_design(path)
    [plain] = simulate(design, 4.5, errors=100)
    assert result["met"]
    assert result["fer"] < result["fer_high"] <= 5e-4
    assert plain.fer == pytest.approx(result["fer"], rel=0.5)
    assert result["design"]["decoder"]["message_bits"] == design.decoder.message_bits
    assert core_cost(design).memory_bits == result["winner"]["memory_bits"]
    assert result["winner"]["memory_bits"] < result["given"]["memory_bits"]
    assert result["winner"] in result["front"]

    report = lowfloor("build", path, "-o", tmp_path / "core", "--effort", 0.003, "--json").json
    assert report["order"] == list(design.order)
    assert report["tuning"]["front"] == result["front"]
    assert "Cost against floor" in (tmp_path / "core" / "report.html").read_text()

    missed = lowfloor(*command, "--fer", 1e-12, "--hold", "message-bits,order")
    assert missed.status == 0
    assert "is not met" in missed.out
    assert "variables" in missed.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--fer", 0), "between 0 and 1"),
        (("--fer", "nan"), "between 0 and 1"),
        (("--max-loss", -1), "0 dB or more"),
        (("--effort", 0), "'--effort': 0 is not above 0"),
        (("--hold", "chanel_bits"), "did you mean 'channel_bits'"),
        (("--arithmetic", "float"), "fixed-point layered"),
        (("--max-memory-bits", 10), "within the limits"),
        (("--lanes", 4), "does not divide"),
        (("-o", "tuned.txt"), "must end in"),
    ],
)
def test_bad_requests_take_one_line(lowfloor, flags, cause):
    assert cause in lowfloor(*QUICK, "--fer", 1e-6, *flags).refusal
