"""From a file of format version 1 to what version 2 would hold. No table has to be rebuilt."""

from __future__ import annotations

from typing import Any

import numpy as np

from puzzledsl.storage.schema import Arrays

_RECORDS = {"Crossing": "CosetTables", "Gate": "Membership"}
_FIELDS = {
    "CompiledStage": {"crossing": "tables", "gate": "membership"},
    "Crossing": {"tables": "distances"},
    "Feature": {"lens": "projection"},
    "Phase": {"gate": "membership"},
}


def migrate(data: Any, arrays: Arrays) -> Any:
    """New arrays are added to the list."""
    if type(data) is list:
        return [migrate(item, arrays) for item in data]
    if type(data) is not dict or "$" not in data:
        return data
    name, renamed = data["$"], _FIELDS.get(data["$"], {})
    record: dict[Any, Any] = {
        renamed.get(key, key): migrate(item, arrays) for key, item in data.items()
    }
    record["$"] = _RECORDS.get(name, name)
    if name == "MacroTable" and "columns" in record:  # two classes had this name
        record["$"] = "SerialTable"
    elif name == "Coordinate":
        keys, numbers = record.pop("keys"), record.pop("value_at")
        record["index"] = {"$": "Index", "keys": keys, "numbers": numbers}
    elif name == "Crossing":
        _migrate_tables(record, arrays)
    return record


def _migrate_tables(record: dict[str, Any], arrays: Arrays) -> None:
    """No table was packed, and a folded one had its two coordinates as its first two terms."""
    term, stride = (arrays[record[key]["$array"]].copy() for key in ("term", "stride"))
    if arrays[record["fold"]["rows"]["$array"]].size:
        term[0, 2] = term[0, 1]
        stride[0] = 1, 0, 0, 0
    for key, array in (
        ("term", term),
        ("stride", stride),
        ("is_packed", np.zeros(len(term), bool)),
    ):
        record[key] = {"$array": len(arrays)}
        arrays.append(array)
