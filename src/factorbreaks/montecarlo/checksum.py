"""A checksum that a file carries in itself, so that the two can never be parted.

The writer puts `BLANK` where its format allows free text, and `seal` fills it in.
"""

import hashlib
import re

BLANK = "factorbreaks-sha256:" + 64 * "0"
_FIELD = re.compile(rb"factorbreaks-sha256:([0-9a-f]{64})")


def seal(content: bytes) -> bytes:
    """`content` with its own SHA-256 in place of the zeros of its last `BLANK`."""
    end = content.rindex(BLANK.encode()) + len(BLANK)
    return content[: end - 64] + hashlib.sha256(content).hexdigest().encode() + content[end:]


def has_seal(content: bytes) -> bool:
    return _FIELD.search(content) is not None


def is_intact(content: bytes) -> bool:
    """Whether `content` has a seal, and is as it was sealed."""
    if not (fields := list(_FIELD.finditer(content))):
        return False
    start, end = fields[-1].span(1)
    blank = content[:start] + 64 * b"0" + content[end:]
    return hashlib.sha256(blank).hexdigest().encode() == fields[-1][1]
