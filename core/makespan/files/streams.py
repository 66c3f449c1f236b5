"""Opens files and unpacks gzip, within the limit on size."""

import gzip
import io
import os
import sys
import zlib
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import BinaryIO, cast

from makespan.files import limits
from makespan.model.errors import InputError

_GZIP_MAGIC = b"\x1f\x8b"
_CHUNK_BYTES = 2**20


def open_source(path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    """A file, or standard input for "-"."""
    if os.fspath(path) == "-":
        return nullcontext(sys.stdin.buffer)
    try:
        return Path(path).open("rb")
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except IsADirectoryError:
        raise InputError("is a folder, not a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be opened: {getattr(error, 'strerror', error)}") from None


class _Rejoined(io.RawIOBase):
    """A stream whose first bytes were already taken, with those bytes put back."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def peek(stream: BinaryIO) -> tuple[bytes, BinaryIO]:
    """The first bytes of a stream, and a stream that still starts with them. Pipes work too."""
    head = stream.read(_CHUNK_BYTES)
    return head, io.BufferedReader(_Rejoined(head, stream))


def read_whole(stream: BinaryIO) -> bytes:
    whole = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        whole.write(chunk)
        limits.check_bytes(whole.tell())
    return whole.getvalue()


def unpacked(stream: BinaryIO) -> BinaryIO:
    """The content of gzip, measured first without keeping any of it; or else the same bytes."""
    head, stream = peek(stream)
    if not head.startswith(_GZIP_MAGIC):
        return stream
    content = gzip.GzipFile(fileobj=io.BytesIO(read_whole(stream)))
    try:
        while content.read(_CHUNK_BYTES):
            limits.check_bytes(content.tell(), "unpacked, the file is")
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut off") from None
    content.rewind()
    return cast(BinaryIO, content)
