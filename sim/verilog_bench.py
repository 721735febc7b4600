"""The self-checking bench in plain Verilog, for simulators without cocotb, and its hex files."""

from collections.abc import Iterable, Mapping

from lowfloor.hdl.ports import PortLayout

from .rendering import render
from .testbench.vectors import Packet, Vectors

INPUT_FILE = "vectors/input.hex"
OUTPUT_FILE = "vectors/output.hex"


def verilog_bench_files(layout: PortLayout, vectors: Vectors) -> dict[str, str]:
    """The text of the bench and of its vectors, by path. It leaves the schedule as it is built."""
    frames = [frame for each in vectors.scenarios if not each.writes for frame in each.frames]
    inputs, outputs = (_stream_ports(vectors.ports, prefix) for prefix in ("s_axis", "m_axis"))
    input_words = _words((frame.sent for frame in frames), inputs)
    output_words = _words((frame.expected for frame in frames), outputs)
    bench = render(
        "bench.v",
        top=vectors.top,
        patience=vectors.patience,
        ports=layout.ports,
        frames=len(frames),
        source={"ports": inputs, "beats": len(input_words), "file": INPUT_FILE},
        sink={"ports": outputs, "beats": len(output_words), "file": OUTPUT_FILE},
    )
    return {
        f"{vectors.top}_tb.v": bench,
        INPUT_FILE: _hex_text(input_words, inputs),
        OUTPUT_FILE: _hex_text(output_words, outputs),
    }


def _stream_ports(widths: Mapping[str, int], prefix: str) -> dict[str, int]:
    """The widths of a stream's ports but for the handshake, highest in a word first."""
    names = [f"{prefix}_{signal}" for signal in ("tlast", "tid", "tuser", "tdata")]
    return {name: widths[name] for name in names if name in widths}


def _words(packets: Iterable[Packet], ports: Mapping[str, int]) -> list[int]:
    *_, data_bits = ports.values()
    words = []
    for packet in packets:
        beats = packet.beats(data_bits // 8)
        for number, beat in enumerate(beats, 1):
            last = number == len(beats)
            values = {"tlast": last, "tid": packet.id, "tuser": packet.user, "tdata": beat}
            # The leading 1 lets the bench tell a word that was read from one that was not.
            word = 1
            for name, width in ports.items():
                word = word << width | values[name.rpartition("_")[2]]
            words.append(word)
    return words


def _hex_text(words: Iterable[int], ports: Mapping[str, int]) -> str:
    header = f"// Written by lowfloor. One beat a line: {{1'b1, {', '.join(ports)}}}\n"
    return header + "".join(f"{word:x}\n" for word in words)
