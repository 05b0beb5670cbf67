"""The engine's tables as Arrow tables. They come as Arrow's own buffers, so nothing is parsed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyarrow as pa

if TYPE_CHECKING:
    from ._engine import _Buffers


def to_arrow(table: _Buffers) -> pa.Table:
    rows, columns = table
    names, arrays = [], []
    for name, kind, valid, values, labels in columns:
        buffers: list[pa.Buffer | None] = [pa.py_buffer(valid), pa.py_buffer(values)]
        array = pa.Array.from_buffers(getattr(pa, kind)(), rows, buffers)
        names.append(name)
        arrays.append(array if labels is None else pa.array(labels, pa.string()).take(array))
    return pa.table(arrays, names=names)
