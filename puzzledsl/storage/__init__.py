"""A tree of frozen records and arrays as a file, saved safely and loaded without pickle."""

from puzzledsl.storage import atomic
from puzzledsl.storage.cache import Cache
from puzzledsl.storage.container import MAGIC, dumps, load, loads, save, size_of
from puzzledsl.storage.schema import Schema

__all__ = ["MAGIC", "Cache", "Schema", "atomic", "dumps", "load", "loads", "save", "size_of"]
