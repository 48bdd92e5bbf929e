"""Every certificate that a release wrote is accepted, with the claims that it made."""

import json
import os
from pathlib import Path

import pytest

import fapmip
from tests.release import surface
from tests.release.surface import HERE, VERSIONS

DATA = Path(os.environ.get("FAPMIP_DATA") or "absent").expanduser().resolve()
# These are too large for the repository, or are public networks.
KEPT_OUTSIDE = (
    "graph03-proof.json",
    "graph05-proof.json",
    "hall-proof.json",
    "scen09-proof.json",
    "geom50a.json",
)


pytestmark = pytest.mark.filterwarnings("ignore:.*give it with --scan:fapmip.InputWarning")


def certificates(release):
    """A network that is stored in several forms has the same certificate in all of them."""
    interface = surface.stored(release, "interface")
    listed = [tuple(each) for each in interface["certificates"]]
    by_stem = {Path(network).stem: file for network, file in reversed(listed)}
    forms = [(network, by_stem[Path(network).stem]) for network, *_ in interface["plans"]]
    return [(release, *each) for each in dict.fromkeys(listed + forms)]


def folder_with(name, release):
    if name not in KEPT_OUTSIDE:
        return HERE / release
    folder = DATA.parent / f"release-{release}"
    if not (folder / name).exists():
        pytest.skip(f"there is no {folder.name}/{name} beside FAPMIP_DATA")
    return folder


@pytest.mark.parametrize(
    ("release", "network", "file"), [each for release in VERSIONS for each in certificates(release)]
)
def test_certificates_are_accepted(release, network, file, monkeypatch):
    if network.startswith(("scen", "graph")) and not (DATA / "calma").is_dir():
        pytest.skip("FAPMIP_DATA does not name a folder with the public networks")
    monkeypatch.setenv("FAPMIP_DATA", str(DATA))  # a relative one would be lost in the new folder

    path = folder_with(file, release) / file
    problem = fapmip.read(surface.network(folder_with(network, release), network))
    verdict = fapmip.verify(problem, path)
    assert verdict, verdict.reason
    claims = json.loads(path.read_text("utf-8"))
    for key in ("objective", "status", "value", "bound"):
        assert getattr(verdict, key) == claims[key]
