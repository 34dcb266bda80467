"""Independent streams of random numbers from one seed."""

import hashlib
import json


def seed_for(seed: int, *labels: object) -> int:
    """A 31-bit seed that depends only on ``seed`` and ``labels``, and so not on the order of the work."""
    digest = hashlib.sha256(json.dumps([seed, *map(str, labels)]).encode()).digest()
    return int.from_bytes(digest[:4], "big") >> 1
