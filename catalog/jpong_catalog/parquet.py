"""Frames to parquet bytes and back, with their hashes."""

import hashlib

import pandas as pd
import pyarrow as pa

from jpong_catalog.manifest import Manifest, StoredTable, damaged


def content_hash(frame: pd.DataFrame) -> str:
    """The same for equal values, whatever file or run they came from."""
    digest = hashlib.sha256(",".join(frame.columns).encode())
    digest.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
    return digest.hexdigest()


def to_bytes(frame: pd.DataFrame) -> bytes:
    """Each page has a checksum. Text is typed as text even where it is empty, so that partitions can be joined."""
    # One row tells the types, since every column of objects is text.
    inferred = pa.Schema.from_pandas(frame.head(1), preserve_index=False)
    schema = pa.schema([field.with_type(pa.string()) if field.type == pa.null() else field for field in inferred])
    return frame.to_parquet(index=False, compression="zstd", schema=schema, write_page_checksum=True)


def encode(frame: pd.DataFrame, manifest: Manifest) -> tuple[bytes, StoredTable]:
    """The file carries its origin as `DataFrame.attrs`, for readers who never see the manifest."""
    stamped = frame.copy(deep=False)
    stamped.attrs = {"fingerprint": manifest.fingerprint, "weather": manifest.weather}
    data = to_bytes(stamped)
    sha256 = hashlib.sha256(data).hexdigest()
    return data, StoredTable(rows=len(frame), content=content_hash(frame), file_sha256=sha256, columns=list(frame))


def decode(data: bytes, table: StoredTable, where: str) -> pd.DataFrame:
    if hashlib.sha256(data).hexdigest() != table.file_sha256:
        raise damaged(where)
    return from_bytes(data, where)


def from_bytes(data: bytes, where: str) -> pd.DataFrame:
    # Arrow's threads let go of their input late, and abort the process if it is Python's and Python is exiting.
    copy = pa.BufferOutputStream()
    copy.write(data)
    try:
        return pd.read_parquet(pa.BufferReader(copy.getvalue()), page_checksum_verification=True)
    except (OSError, pa.ArrowInvalid):
        raise damaged(where) from None
