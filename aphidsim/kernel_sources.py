"""A checksum of the files that hold compiled kernels, to file those under."""

import functools
import zlib
from pathlib import Path


@functools.cache
def kernels_checksum() -> str:
    files = sorted(Path(__file__).with_name("models").rglob("*.py"))
    sources = (source for file in files if b"models.jit" in (source := file.read_bytes()))
    return f"{zlib.crc32(b''.join(sources)):08x}"
