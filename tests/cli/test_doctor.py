def test_a_working_machine_is_ready(lowfloor):
    fields = lowfloor("doctor", "--json").json
    versions = {tool["name"]: tool["version"] for tool in fields["tools"]}
    assert fields["ready"]
    assert versions["Verilator"].startswith("5.")


def test_a_missing_compiler_is_marked(lowfloor, monkeypatch, tmp_path):
    monkeypatch.setenv("CXX", str(tmp_path / "no-compiler"))
    outcome = lowfloor("doctor")
    [line] = [line for line in outcome.out.splitlines() if "MISSING" in line]
    assert line.startswith("C++ compiler")
    assert outcome.status == 2
