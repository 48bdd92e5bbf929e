"""Every certificate that the release wrote is accepted, with the claims that it made."""

import json
import os
from pathlib import Path

import pytest

import fapmip
from tests.release import surface
from tests.release.surface import SAMPLES

DATA = Path(os.environ.get("FAPMIP_DATA") or "absent").expanduser().resolve()
LARGE = ("graph03-proof.json", "graph05-proof.json")


@pytest.mark.parametrize(("network", "file"), surface.stored("interface")["certificates"])
def test_certificates_are_accepted(network, file, monkeypatch):
    if network.startswith(("scen", "graph")) and not (DATA / "calma").is_dir():
        pytest.skip("FAPMIP_DATA does not name a folder with the public networks")
    path = (DATA.parent / "release-55d3e65" if file in LARGE else SAMPLES) / file
    if file in LARGE and not path.exists():
        pytest.skip(f"there is no release-55d3e65/{file} beside FAPMIP_DATA")
    monkeypatch.setenv("FAPMIP_DATA", str(DATA))  # a relative one would be lost in the new folder

    problem = fapmip.read(SAMPLES / network if (SAMPLES / network).is_dir() else network)
    verdict = fapmip.verify(problem, path)
    assert verdict, verdict.reason
    claims = json.loads(path.read_text("utf-8"))
    for key in ("objective", "status", "value", "bound"):
        assert getattr(verdict, key) == claims[key]
