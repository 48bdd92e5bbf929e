"""All that a planner has given and changed. It never changes, so undoing is going back to one."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

Pairs = tuple[tuple[str, Any], ...]  # a mapping that can be a key of a cache


@dataclass(frozen=True)
class Inputs:
    """The files, and the options of the command line that read them."""

    files: tuple[tuple[str, str, str], ...] = ()  # each one's name, role and blob
    title: str = ""  # if the files came from a folder or an example
    columns: Pairs = ()
    defaults: Pairs = ()
    threshold: str = ""
    is_on_air: bool = False
    equipment: Pairs = ()  # each kind's spacing and im3 in kHz and its range, if no file has them


@dataclass(frozen=True)
class Edits:
    """Changes to the network as it was read."""

    current: str = ""  # the blob of a plan that was put on the air
    locks: Pairs = ()  # a carrier's frequency, or None if it is unlocked
    barred: Pairs = ()  # the two ends of each range
    added: tuple[tuple[str, str, tuple[float, float] | None], ...] = ()  # as `with_twin` takes them
    disabled: tuple[str, ...] = ()


@dataclass(frozen=True)
class Wish:
    """What a run was asked for."""

    goal: str = ""
    method: str = "hybrid"
    seed: int = 0
    seconds: float = 30
    prefers_quiet: bool = False


@dataclass(frozen=True)
class DeskState:
    inputs: Inputs = field(default_factory=Inputs)
    edits: Edits = field(default_factory=Edits)
    wish: Wish = field(default_factory=Wish)
    run: str = ""  # the latest
    tuned: Pairs = ()  # the frequencies that were set by hand since
    is_changed: bool = False  # since that run
    step: str = ""  # what led here, in words

    def changed(self, step: str, **parts: Any) -> Self:
        return replace(self, step=step, is_changed=True, **parts)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        own = _frozen(stored)
        parts = {"inputs": Inputs, "edits": Edits, "wish": Wish}
        return cls(**own | {key: kind(**own[key]) for key, kind in parts.items()})


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(each) for key, each in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def updated(pairs: Pairs, changes: dict[str, Any]) -> Pairs:
    """An empty text takes its key out."""
    return tuple(each for each in (dict(pairs) | changes).items() if each[1] != "")
