"""Finished tiles on disk, each under a digest of everything that its levels depend on."""

import hashlib
import io
import re
from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np
import shapely

from mapping.kernel.fingerprint import source_digest
from mapping.kernel.jit import COMPILER
from mapping.levels.tiles.tile import Tile, TileLevels

_OURS = re.compile(r"(?:([A-Z])-)?([0-9a-f]{40})\.(tile|partial)")
_CHECKSUM_BYTES = 32


@cache
def program_digest() -> str:
    """Changes with any edit to the program, its version included."""
    return source_digest()


class Shared:
    """A large dataclass that many tiles have in common, and that is digested once."""

    @cached_property
    def digest(self) -> bytes:
        digest = hashlib.sha256()
        _feed(digest, tuple(getattr(self, field.name) for field in fields(cast(Any, self))))
        return digest.digest()


def _feed(digest: Any, value: Any) -> None:
    if isinstance(value, Shared):
        digest.update(value.digest)
    elif is_dataclass(value):
        for field in fields(value):
            _feed(digest, getattr(value, field.name))
    elif isinstance(value, tuple):
        for item in value:
            _feed(digest, item)
    elif not isinstance(value, np.ndarray):
        digest.update(f"{value!r};".encode())
    elif value.dtype != object:
        digest.update(f"{value.shape}{value.dtype};".encode())
        digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8))
    elif shapely.is_geometry(value).all():
        digest.update(b"%d;" % len(value) + b"".join(shapely.to_wkb(value)))
    else:
        for item in value:
            _feed(digest, item)


def tile_key(tile: Tile) -> str:
    digest = hashlib.sha256(f"{program_digest()} {COMPILER}".encode())
    _feed(digest, tile)
    return digest.hexdigest()[:40]


class TileStore:
    """The tiles of one kind of source, named by its letter. With no folder, nothing is kept."""

    def __init__(self, folder: Path | None, letter: str) -> None:
        self.folder = folder
        self._letter = letter
        self._used: set[str] = set()
        if folder:
            folder.mkdir(parents=True, exist_ok=True)

    def load(self, key: str) -> TileLevels | None:
        """The stored levels; None if there are none, or if the file is damaged."""
        self._used.add(key)
        if not self.folder:
            return None
        try:
            data = (self.folder / f"{self._letter}-{key}.tile").read_bytes()
        except OSError:
            return None
        checksum, body = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if hashlib.sha256(key.encode() + body).digest() != checksum:
            return None
        stream = io.BytesIO(body)
        return TileLevels(*(np.load(stream) for _ in TileLevels._fields))

    def save(self, key: str, levels: TileLevels) -> None:
        if not self.folder:
            return
        stream = io.BytesIO()
        for array in levels:
            np.save(stream, array)
        partial = self.folder / f"{self._letter}-{key}.partial"
        try:
            partial.write_bytes(hashlib.sha256(key.encode() + stream.getvalue()).digest() + stream.getvalue())
            partial.replace(self.folder / f"{self._letter}-{key}.tile")
        finally:
            partial.unlink(missing_ok=True)

    def forget_unused(self) -> None:
        """Delete this kind's tiles of earlier runs that this one did not ask for."""
        for path in self.folder.iterdir() if self.folder else ():
            name = _OURS.fullmatch(path.name)
            if (
                name
                and name[1] in (self._letter, None)
                and (name[2] not in self._used or name[3] == "partial")
            ):
                path.unlink(missing_ok=True)
