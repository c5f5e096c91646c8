"""Bring ambs/kernels/signatures.jsonl up to date with the cache. Run it after the tests."""

from ambs.kernels.ahead import relist

if __name__ == "__main__":
    relist()
