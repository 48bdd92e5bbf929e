"""A zip file from elsewhere. No member is written to the disk, and none unpacks past a limit."""

import io
import zipfile
import zlib
from pathlib import Path

from fapmip.formats.text.files import read_bytes
from fapmip.model import InputError

MAX_MEMBER, MAX_UNPACKED = 64 << 20, 256 << 20  # bytes, of the members that are read
MAX_PIXELS = 80_000_000
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


class Archive:
    def __init__(self, path: Path) -> None:
        self.path, self._left, content = path, MAX_UNPACKED, read_bytes(path)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except DAMAGE:
            raise InputError(f"{path}: it is not a zip file, or it is cut off") from None
        self.sizes = {each.filename: each.file_size for each in self._zip.infolist()}

    def has_room_for(self, name: str) -> bool:
        return self.sizes[name] <= min(MAX_MEMBER, self._left)

    def read(self, name: str) -> bytes:
        if not self.has_room_for(name):
            raise InputError(
                f"{self.path}: {name} unpacks to {self.sizes[name] >> 20:,} MiB, past the limit of "
                f"{MAX_MEMBER >> 20} for one member or {MAX_UNPACKED >> 20} for all"
            )
        self._left -= self.sizes[name]
        if self._zip.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.path}: {name} is packed in an unusual way")
        try:
            with self._zip.open(name) as member:
                return member.read(self.sizes[name] + 1)  # whatever size it really has
        except DAMAGE as error:
            raise InputError(f"{self.path}: {name} is damaged ({str(error)[:80]})") from None

    def picture(self, name: str) -> bytes | None:
        """The member, if it is a PNG or JPEG picture within the limits."""
        from PIL import Image

        if name not in self.sizes or not self.has_room_for(name):
            return None
        content = self.read(name)
        try:
            with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
                image.verify()
                return content if image.width * image.height <= MAX_PIXELS else None
        except (*DAMAGE, SyntaxError, Image.DecompressionBombError):
            return None
