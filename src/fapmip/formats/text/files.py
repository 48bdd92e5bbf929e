"""Reading text in any encoding, and writing files so that none is ever left half written."""

import codecs
import io
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fapmip.formats.text.faults import quoted
from fapmip.formats.text.file_names import NETWORK_FILES
from fapmip.model import InputError
from fapmip.model.errors import warn

PathLike = str | os.PathLike[str]

MAX_BYTES = 2**30
MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
WINDOWS_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932)]
WINDOWS_CODE_PAGES += ["gbk", "cp949", "cp950"]


def read_bytes(path: PathLike) -> bytes:
    with _explained(path, "read"), Path(path).open("rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_BYTES:
            raise InputError(f"{path}: it is larger than the limit of {MAX_BYTES >> 30} GiB")
        return file.read()


def read_text(path: PathLike) -> str:
    """A file's text, whatever its encoding. A guessed code page is named in a warning."""
    # Old tools end a file with a NUL or a Ctrl-Z.
    text = _decode(read_bytes(path), path).lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text.rstrip("\0\x1a\r\n "):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: it has a NUL byte, so it is not a text file")
    return text.replace("\0", "")


def lines_of(text: str) -> Iterator[str]:
    """Lines with their endings, one at a time: a list of millions would take much memory."""
    return io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")


def listing(folder: Path) -> dict[str, Path]:
    """A folder's entries by their names in lower case."""
    with _explained(folder, "read"):
        return {entry.name.lower(): entry for entry in sorted(folder.iterdir())}


def require_writable(path: PathLike) -> None:
    """Fail now, and not after a long run, if `path` cannot be written."""
    target = Path(path)
    with _explained(path, "write"):
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
        needed = [target] if target.exists() else []
        if not is_stream(target):
            needed.append(target.resolve().parent)
        if not all(os.access(each, os.W_OK) for each in needed):
            raise InputError(f"cannot write {path}: permission denied")


def require_outputs(paths: Iterable[Path | None], network: PathLike) -> None:
    """Fail now if an output cannot be written, or would replace the network or another output."""
    sources = [Path(network)]
    with _explained(network, "read"):
        if sources[0].is_dir():
            sources = [path for name, path in listing(sources[0]).items() if name in NETWORK_FILES]
        taken = {os.path.realpath(each): "the network" for each in sources if each.is_file()}
    for path in filter(None, paths):
        require_writable(path)
        place = os.path.realpath(path)
        if place in taken:
            raise InputError(f"cannot write {path}: that would replace {taken[place]}")
        if not is_stream(path):
            taken[place] = "another output"


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_bytes(path: PathLike, content: bytes) -> None:
    """Replace `path` in one step, or leave it as it was."""
    write_together({Path(path): content})


def write_together(contents: dict[Path, bytes]) -> None:
    """Replace several files, none of them before all are safely on the disk."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            require_writable(path)
            with _explained(path, "write"):
                if is_stream(path):
                    path.write_bytes(content)
                    continue
                drafts[path] = path.resolve().with_name(f".fapmip-{os.urandom(6).hex()}.tmp")
                _write_draft(drafts[path], content, like=path)
        for path, draft in drafts.items():
            with _explained(path, "write"):
                draft.replace(path.resolve())
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_folder(folder: PathLike, contents: dict[str, bytes]) -> None:
    """Write files into a folder, which is made if need be."""
    with _explained(folder, "write"):
        if Path(folder).is_file():
            raise InputError(f"cannot write the folder {folder}: it is a file")
        Path(folder).mkdir(parents=True, exist_ok=True)
    present = listing(Path(folder))
    write_together(
        {present.get(name, Path(folder, name)): content for name, content in contents.items()}
    )


def _write_draft(draft: Path, content: bytes, like: Path) -> None:
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(like, draft)


def is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _explained(path: PathLike, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {verb} {path}: {str(error.strerror or error).lower()}") from None


def _decode(content: bytes, path: PathLike) -> str:
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(content[:2000])
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and encoding != "utf-8-sig":
            raise InputError(f"{path}: byte {error.start} is not valid {encoding}") from None
        if encoding or _mostly_utf8(content):
            line = error.object.count(b"\n", 0, error.start) + 1
            cause = "this line is not UTF-8, though others are; type its accents again"
            raise InputError(f"{path}, line {line}: {cause}") from None
    return _decode_code_page(content, path)


def _mostly_utf8(content: bytes) -> bool:
    """Text in a code page is valid UTF-8 only here and there, by chance."""
    text = content.decode(errors="replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) >= 3 * invalid


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators leave every other byte of UTF-16 empty."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) <= max(1, len(start) // 8):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_code_page(content: bytes, path: PathLike) -> str:
    from charset_normalizer import from_bytes

    # Numbers say nothing of the language, so only lines with other letters are judged.
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    matches = from_bytes(sample, cp_isolation=WINDOWS_CODE_PAGES)
    guesses = [match.encoding for match in matches]
    # A few accents among plain letters fit many pages equally; Western is the commonest.
    western = not re.search(rb"[\x80-\xff]{3}", sample)
    for encoding in ["cp1252"] * western + guesses:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if b"\0" not in content.rstrip(b"\0"):
                word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
                warn(
                    f"{path} is not UTF-8 and was read as {encoding}; if "
                    f"{quoted(word and word[0])} looks wrong, save it as UTF-8"
                )
            return text
    raise InputError(f"{path}: it is not text in any usual encoding; save it as UTF-8")
