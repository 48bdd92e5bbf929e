"""The time to read a scan of a million readings, in each kind of layout."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.process import fapmip, print_header, print_row

READINGS, BINS = 1_000_000, 1_000
LOW, STEP = 470_000_000, 200  # in Hz


def layouts() -> Iterator[tuple[str, str]]:
    """Noise that crosses the threshold here and there, and five television channels."""
    hertz = LOW + STEP * np.arange(READINGS)
    noise = np.random.default_rng(0).normal(-100, 5, READINGS)
    levels = [f"{each:.1f}" for each in noise + 40 * (hertz // 8_000_000 % 5 == 0)]
    plain = "".join(f"{f / 1e6:.4f},{each}\n" for f, each in zip(hertz, levels, strict=True))
    yield "MHz and level", plain
    yield "semicolons and decimal commas", plain.replace(",", ";").replace(".", ",")
    yield "spaces", plain.replace(",", " ")
    rows = [", ".join(levels[at : at + BINS]) for at in range(0, READINGS, BINS)]
    stretches = (f"{low}, {low + BINS * STEP}, {STEP}" for low in hertz[::BINS])
    bins = (f"2026-01-01, 10:00:00, {a}, 8, {b}\n" for a, b in zip(stretches, rows, strict=True))
    yield "rtl_power", "".join(bins)
    heading = ", ".join(map(str, hertz[::BINS]))
    yield "a row for each sweep", f"Sweep, {heading}\n" + "".join(f"0, {row}\n" for row in rows)
    frequencies = "".join(f"<f>{each / 1e3}</f>\n" for each in hertz)
    values = "".join(f"<v>{each}</v>\n" for each in levels)
    yield "XML", f"<s><freq_set>{frequencies}</freq_set><data_set>{values}</data_set></s>"


def main() -> None:
    print_header(["layout", "`fapmip info --scan`, s"])
    with TemporaryDirectory() as folder:
        network, scan = Path(folder, "show"), Path(folder, "scan.csv")
        network.mkdir()
        (network / "requests.csv").write_text("request,frequencies,demand\nMic,470-670:0.025,24\n")
        (network / "rules.csv").write_text("first,second,distance\nMic,Mic,0.4\n")
        for name, text in layouts():
            scan.write_text(text)
            run = fapmip("info", network, "--scan", scan, "--threshold=-85")
            print_row(name, f"{run.seconds:.1f}")


if __name__ == "__main__":
    main()
