"""Pandera's type for `str` columns, with a quicker check."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from pandera import dtypes
from pandera.engines import pandas_engine


@pandas_engine.Engine.register_dtype
@dtypes.immutable
class Text(pandas_engine.NpString):
    """Pandera tests each cell in Python, and words an error even if all pass. That is left to columns that may fail."""

    def coerce(self, data_container: Any) -> Any:
        """Pandera would search and copy a column that is all text already."""
        if data_container.dtype == object and pd.api.types.infer_dtype(data_container, skipna=False) == "string":
            return data_container
        return super().coerce(data_container)

    def check(self, pandera_dtype: dtypes.DataType, data_container: Any = None) -> bool | Iterable[bool]:
        if data_container is not None and pd.api.types.infer_dtype(data_container) in ("string", "empty"):
            return True
        return super().check(pandera_dtype, data_container)
