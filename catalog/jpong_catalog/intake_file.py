"""catalog.yaml: every dataset, in a form that needs only intake, pandas and pyarrow."""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from jpong_catalog import parquet
from jpong_catalog.files import update_file
from jpong_catalog.manifest import CATALOG_FILE, DATA_FOLDER, FORMAT, STATUS, STATUS_FILE, Address, Manifest
from jpong_catalog.store import Store
from jpong_schemas import DATASETS, Dataset
from jpong_schemas.units import unit_of

_PARAMETERS = {
    "weather_year": "A calendar year, tmy, synthetic-NN (generated), or robust-YEARS for a plan over several",
    "scenario": "A set of package shares, such as HX",
    "case": "A scenario, a target and options, such as HX-80",
}
_PLAIN_TYPES = {"object": "str", "string[python]": "str", "string[pyarrow]": "str"}
_ARROW_TYPES = {"str": "string", "category": "string"}
_PARAMETER = "intake.readers.user_parameters:SimpleUserParameter"
_FILES, _FOLDER = "file_system", "catalog_folder"
_MARK = "catalog.txt"


@cache
def describe_columns(dataset: Dataset) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "type": _PLAIN_TYPES.get(str(column.dtype), str(column.dtype)),
            "unit": unit_of(name),
            "nullable": column.nullable,
            "description": column.description or "",
        }
        for name, column in dataset.schema.columns.items()
    }


def write_catalog(store: Store, steps: Mapping[str, str], status: pd.DataFrame | None = None) -> None:
    """List each dataset of `steps`, which maps it to the step that makes it, with the partitions that exist."""
    status = DATASETS[STATUS].validate(DATASETS[STATUS].empty() if status is None else status)
    with store.lock(CATALOG_FILE):
        update_file(store.data / STATUS_FILE, parquet.to_bytes(status))
        _write_yaml(_catalog(steps, store.manifests(), status), store.home / CATALOG_FILE, store.state / _MARK)


def _write_yaml(content: dict[str, Any], file: Path, mark: Path) -> None:
    """Writing YAML is slow, so `mark` holds a hash of the last content and of the file that it gave."""

    def digest() -> bytes:
        return hashlib.sha256(json.dumps(content).encode() + file.read_bytes()).hexdigest().encode()

    if file.exists() and mark.exists() and mark.read_bytes() == digest():
        return
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    update_file(file, yaml.dump(content, Dumper=dumper, sort_keys=False, default_flow_style=None, width=120).encode())
    update_file(mark, digest())


def _catalog(steps: Mapping[str, str], stored: list[Manifest], status: pd.DataFrame) -> dict[str, Any]:
    data = {f"{STATUS}_file": _data(STATUS_FILE)}
    entries = {STATUS: _entry(DATASETS[STATUS], None, [], [list(status)]), _FILES: _file_system(), _FOLDER: _folder()}
    outdated = status[status["status"].isin(["stale", "failed"])].to_dict("records")
    for name, step in steps.items():
        dataset, dimensions = DATASETS[name], DATASETS[name].partitioning.value
        holders = [found for found in stored if name in found.tables and found.address.step == step]
        addresses = [found.address for found in holders]
        template = Address(step, tuple((key, f"{{{key}}}") for key in dimensions))
        data[f"{name}_file"] = _data(f"{template.path}/{name}.parquet")
        entries[name] = _entry(dataset, step, addresses, [found.tables[name].columns for found in holders])
        entries[name]["metadata"]["out_of_date"] = [
            {key: row[key] for key in (*dimensions, "status")} for row in outdated if row["dataset"] == name
        ]
        if dimensions:
            entries[name]["metadata"]["all_partitions"] = f"{name}_all"
            entries[f"{name}_schema"] = _arrow_schema(dataset)
            entries[f"{name}_all"] = _across_partitions(dataset, addresses)
    return {
        "version": 2,
        "metadata": {"description": "Weather, demand and plans made by JPoNG", "jpong_format": FORMAT},
        "user_parameters": {key: _parameter(key, [found.address for found in stored]) for key in _PARAMETERS},
        "aliases": {name: name for name in [*steps, STATUS]},
        "data": data,
        "entries": entries,
    }


def _parameter(dimension: str, stored: list[Address]) -> dict[str, str]:
    """A key may be left out only while there is no choice, so that nobody reads the wrong one unawares."""
    keys = {address.partition[dimension] for address in stored if dimension in address.partition}
    return {
        "cls": _PARAMETER,
        "dtype": "str",
        "default": keys.pop() if len(keys) == 1 else "not-given",
        "description": _PARAMETERS[dimension],
    }


def _data(path: str) -> dict[str, Any]:
    return {
        "datatype": "intake.readers.datatypes:Parquet",
        "kwargs": {"url": f"{{CATALOG_DIR}}/{DATA_FOLDER}/{path}", "storage_options": "{STORAGE_OPTIONS}"},
        "metadata": {},
        "user_parameters": {},
    }


def _entry(
    dataset: Dataset, step: str | None, stored: list[Address], columns: list[list[str] | None]
) -> dict[str, Any]:
    """A file's footer has no checksum. Asking for its `columns`, if all files agree, makes a damaged name an error."""
    options: dict[str, Any] = {"partitioning": None, "page_checksum_verification": True}
    if columns and columns[0] and all(other == columns[0] for other in columns):
        options["columns"] = columns[0]
    return {
        "reader": "intake.readers.readers:PandasParquet",
        "output_instance": "pandas:DataFrame",
        "kwargs": {"data": f"{{data({dataset.name}_file)}}", **options},
        "user_parameters": {"about": _searchable(dataset)},
        "metadata": {
            "description": dataset.description,
            "step": step,
            "key": list(dataset.key),
            "columns": describe_columns(dataset),
            "partitioned_by": list(dataset.partitioning.value),
            "partitions": [address.partition for address in stored],
        },
    }


def _searchable(dataset: Dataset) -> dict[str, str]:
    """Intake's `search` sees an entry's parameters but not its metadata, so an unused parameter repeats the words."""
    words = " ".join([dataset.description, "Columns:", *dataset.all_columns]).lower()
    return {"cls": _PARAMETER, "dtype": "str", "default": " ".join(words.split()), "description": ""}


def _arrow_schema(dataset: Dataset) -> dict[str, Any]:
    """It keeps a year such as 2003 as text. An optional column is empty for a file from before it was declared."""
    fields = [[key, "string", False] for key in dataset.partitioning.value] + [
        [name, _ARROW_TYPES.get(facts["type"], facts["type"]), facts["nullable"] or name in dataset.defaults]
        for name, facts in describe_columns(dataset).items()
    ]
    return _pipeline(
        "pyarrow:Schema", _call("itertools:starmap", "{func(pyarrow:field)}", fields), _call("pyarrow:schema")
    )


def _across_partitions(dataset: Dataset, stored: list[Address]) -> dict[str, Any]:
    """The files are listed, so that nothing else under data/ is read.

    A column whose name is damaged is read as empty, which the cast refuses.
    """
    schema = f"{{data({dataset.name}_schema)}}"
    return _pipeline(
        "pandas:DataFrame",
        _call(
            "pyarrow.parquet:read_table",
            source=[f"{DATA_FOLDER}/{address.path}/{dataset.name}.parquet" for address in stored],
            schema=schema,
            filesystem=f"{{data({_FILES})}}",
            partitioning="hive",
            page_checksum_verification=True,
        ),
        _method("cast", target_schema=schema),
        _method("to_pandas"),
    )


def _file_system() -> dict[str, Any]:
    """The catalog's own folder, wherever it lies, as Arrow's file system.

    Arrow's threads let go of a Python file late, and abort the process if Python is exiting by then. An empty dataset
    is the public way to have Arrow turn fsspec's local file system into its own.
    """
    return _pipeline(
        "pyarrow.fs:FileSystem",
        *_located(0),
        _call("pyarrow.dataset:dataset", data_kwarg="filesystem", source=[]),
        _method("filesystem"),
        _call("pyarrow.fs:SubTreeFileSystem", data_kwarg="base_fs", base_path=f"{{data({_FOLDER})}}"),
    )


def _folder() -> dict[str, Any]:
    return _pipeline("builtins:str", *_located(2, 0))


def _located(*items: int) -> list[list[Any]]:
    """A part of fsspec's (file system, token, paths) for the catalog's folder."""
    found = _call("fsspec.core:get_fs_token_paths", urlpath="{CATALOG_DIR}", storage_options="{STORAGE_OPTIONS}")
    return [found, *(["{func(intake.readers.transform:GetItem)}", [item], {}] for item in items)]


def _call(function: str, *values: Any, **arguments: Any) -> list[Any]:
    return ["{func(intake.readers.convert:GenericFunc)}", list(values), {"func": f"{{func({function})}}", **arguments}]


def _method(name: str, **arguments: Any) -> list[Any]:
    return ["{func(intake.readers.transform:Method)}", [], {"method_name": name, **arguments}]


def _pipeline(output: str, *steps: list[Any]) -> dict[str, Any]:
    return {
        "reader": "intake.readers.convert:Pipeline",
        "output_instance": output,
        "kwargs": {"steps": list(steps), "out_instances": [*["builtins:object"] * (len(steps) - 1), output]},
        "user_parameters": {},
        "metadata": {},
    }
