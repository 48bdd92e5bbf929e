"""What is wrong with a file, gathered so that its owner can mend all of it at once."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import NoReturn

from fapmip.model import InputError

MAX_FAULTS = 100  # a file with more is no file of this kind, and reading on helps nobody
MAX_SUGGESTIONS = 25
MAX_COMPARED = 5_000  # names that are searched for a suggestion


class Faults:
    """Faults with their places. Leaving its `with` block raises them as one `InputError`."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError) and not isinstance(error, _GatheredError):
            self.messages.append(str(error))
        elif error is not None:
            return
        self.raise_any()

    def add(self, source: object, line: int | None, cause: object, column: str = "") -> None:
        if isinstance(cause, _GatheredError):
            raise cause
        message = f"{place(source, line, column)}: {cause}"
        message = re.sub(r"(\d{30})\d{10,}", r"\1...", message)
        self.messages += [message] * (message not in self.messages)  # a row of several radios
        if len(self.messages) >= MAX_FAULTS:
            self._raise("\n  and perhaps more")

    @contextmanager
    def at(self, source: object, line: int | None = None, column: str = "") -> Iterator[None]:
        """Note an `InputError` of the block as a fault at this place, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(source, line, error, column)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Note an `InputError` that names its own place, and go on after the block."""
        try:
            yield
        except _GatheredError:
            raise
        except InputError as error:
            self.messages.append(str(error))

    def raise_any(self) -> None:
        if self.messages:
            self._raise()

    def _raise(self, ending: str = "") -> NoReturn:
        heading = [f"{len(self.messages)} faults"] if len(self.messages) > 1 else []
        raise _GatheredError("\n  ".join(heading + self.messages) + ending) from None


class _GatheredError(InputError):
    """Faults that have their places already."""


def place(source: object, line: int | None = None, column: str = "") -> str:
    return f"{source}{f', line {line}' if line else ''}{f', column {column}' if column else ''}"


@contextmanager
def located(source: object, line: int | None = None) -> Iterator[None]:
    """Give an `InputError` of the block its place."""
    with Faults() as faults, faults.at(source, line):
        yield


def quoted(text: object) -> str:
    """Input as a message shows it: short, and with nothing that a terminal would act on."""
    text = str(text)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def first_few(names: Sequence[str], most: int = 3, shown: Callable[[str], str] = quoted) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + more


def folded(name: str) -> str:
    """A name without what people vary by accident: letter case, spaces and Unicode forms."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """The end of a message about an unknown name."""
    spellings = {folded(each[:100]): each for each in islice(known, MAX_COMPARED)}
    nearest = get_close_matches(folded(name[:100]), spellings, 1, cutoff)
    return f"; did you mean {quoted(spellings[nearest[0]])}?" if nearest else ""


class Names(dict[str, int]):
    """Places by name. A name in another letter case or spacing is found if only one fits."""

    def __init__(self, index: dict[str, int], what: str) -> None:
        super().__init__(index)
        self._what = what
        self._advice: dict[str, str] = {}

    def find(self, name: str) -> int | None:
        found = self.get(name)
        return self._by_folded.get(folded(name)) if found is None else found

    def spelling(self, name: str) -> str:
        """As it was declared."""
        return name if name in self else self._by_place[self[name]]

    @cached_property
    def _by_place(self) -> dict[int, str]:
        return {index: name for name, index in self.items()}

    def explain_lack(self, name: str, cause: str) -> None:
        self._advice[name] = f"; {cause}"

    def __missing__(self, name: str) -> int:
        found = self.find(name)
        if found is not None:
            return found
        if not name:
            raise InputError(f"the {self._what}'s name is missing")
        if name not in self._advice and len(self._advice) < MAX_SUGGESTIONS:
            self._advice[name] = suggestion(name, self)
        raise InputError(f"there is no {self._what} {quoted(name)}{self._advice.get(name, '')}")

    @cached_property
    def _by_folded(self) -> dict[str, int | None]:
        places: dict[str, int | None] = {}
        for name, index in self.items():
            key = folded(name)
            places[key] = None if key in places else index
        return places
