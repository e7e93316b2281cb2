"""Where each of millions of keys stands, in a sixth of the memory that a dictionary would take."""

from collections import defaultdict

from xxhash import xxh3_128_digest

_BUCKETS, _HASH, _PLACE = 2**14, 16, 4


class KeyIndex:
    """It keeps a key's hash of 128 bits, not the key."""

    def __init__(self) -> None:
        self._buckets: dict[int, bytearray] = defaultdict(bytearray)

    def add(self, key: object, place: int = 0) -> None:
        bucket, digest = self._bucket(key)
        bucket += digest + place.to_bytes(_PLACE)

    def places(self, key: object) -> list[int]:
        """In the order in which they were added."""
        bucket, digest = self._bucket(key)
        found, end = [], 0
        while (start := bucket.find(digest, end)) >= 0:
            end = start + _HASH + _PLACE
            found.append(int.from_bytes(bucket[start + _HASH : end]))
        return found

    def first(self, key: object, place: int) -> int:
        """The key's first place, which is this one if it had none."""
        if places := self.places(key):
            return places[0]
        self.add(key, place)
        return place

    def _bucket(self, key: object) -> tuple[bytearray, bytes]:
        digest = xxh3_128_digest(str(key).encode(errors="surrogatepass"))
        return self._buckets[(digest[0] << 8 | digest[1]) % _BUCKETS], digest
