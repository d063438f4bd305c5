"""Validated reading of a home, through fsspec."""

import difflib
import os
import time
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import fsspec
import pandas as pd
import yaml

from jpong_catalog import parquet
from jpong_catalog.layout import is_partition
from jpong_catalog.manifest import (
    CATALOG_FILE,
    DATA_FOLDER,
    MANIFEST_FILE,
    STATUS,
    STATUS_FILE,
    Address,
    DamagedError,
    Manifest,
    damaged,
    parse_manifest,
    require_known_format,
)
from jpong_schemas import DATASETS, JpongError

Keys = str | int | Iterable[str | int]
_ATTEMPTS = 5
_PAUSE_SECONDS = 0.05


class StaleWarning(UserWarning):
    """What was read is the last version made, and its inputs have changed since."""


def open_catalog(home: str | os.PathLike[str], storage_options: Mapping[str, Any] | None = None) -> "Catalog":
    """Open a project folder, or its catalog.yaml, by path or by any URL that fsspec knows."""
    return Catalog(os.fspath(home).removesuffix(CATALOG_FILE) or ".", storage_options or {})


class Catalog:
    """The datasets of one project. Partitions are named by `weather_year`, `scenario` and `case`."""

    def __init__(self, home: str, storage_options: Mapping[str, Any]) -> None:
        self._files, root = fsspec.url_to_fs(home, **storage_options)
        self._data = f"{root.rstrip('/')}/{DATA_FOLDER}"
        file = f"{root.rstrip('/')}/{CATALOG_FILE}"
        try:
            content = yaml.load(self._files.cat_file(file), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            require_known_format(content["metadata"]["jpong_format"], home)
            self._entries = {name: content["entries"][name]["metadata"] for name in content["aliases"]}
        except FileNotFoundError:
            raise JpongError(f"{home} has no {CATALOG_FILE}. Name a home in which `jpong run` has run.") from None
        except (yaml.YAMLError, KeyError, TypeError):
            raise damaged(file) from None

    @property
    def datasets(self) -> list[str]:
        return list(self._entries)

    def describe(self, dataset: str) -> pd.DataFrame:
        """Each column's type, unit and meaning."""
        return pd.DataFrame.from_dict(self._entry(dataset)["columns"], orient="index")

    def partitions(self, dataset: str) -> list[dict[str, str]]:
        return [address.partition for address in self._addresses(dataset, {})]

    def read(self, dataset: str, **keys: Keys) -> pd.DataFrame:
        """One partition; or, where a key is left out or is a list, all that match, with their keys as columns."""
        if dataset == STATUS:
            return self._status(keys)
        addresses = self._select(dataset, keys)
        self._warn_unless_fresh(dataset, addresses)
        if len(keys) == len(addresses[0].keys) and all(isinstance(key, str | int) for key in keys.values()):
            return self._load(addresses[0], [dataset])[dataset]
        frames = [self._load(address, [dataset])[dataset] for address in addresses]
        labelled = [frame.assign(**address.partition) for frame, address in zip(frames, addresses, strict=True)]
        filled = [frame for frame in labelled if len(frame)] or labelled[:1]
        together = pd.concat(filled, ignore_index=True)[[*addresses[0].partition, *frames[0].columns]]
        together.attrs = {"weather": ", ".join(sorted({str(frame.attrs.get("weather")) for frame in frames}))}
        return together

    def read_plan(self, weather_year: str | int, case: str) -> dict[str, pd.DataFrame]:
        """Every table of one plan, all from the same solve even while it is being replaced."""
        address = self._one("plan_summary", {"weather_year": weather_year, "case": case})
        self._warn_unless_fresh("plan_summary", [address])
        return self._load(address)

    def provenance(self, dataset: str, **keys: str | int) -> Manifest:
        """What one partition was made from."""
        return self._manifest(self._one(dataset, keys).path)

    def _status(self, keys: Mapping[str, Keys]) -> pd.DataFrame:
        file, columns = f"{self._data}/{STATUS_FILE}", self._entry(STATUS)["columns"]
        frame = DATASETS[STATUS].validate(parquet.from_bytes(self._bytes(file), file), file)
        for name, wanted in _wanted(keys).items():
            if name not in columns:
                raise JpongError(f"{STATUS} has no {name}. It has {', '.join(columns)}.")
            frame = frame[frame[name].isin(wanted)]
        return frame.reset_index(drop=True)

    def _warn_unless_fresh(self, dataset: str, addresses: list[Address]) -> None:
        if STATUS not in self._entries:  # The home was last run by version 0.1.
            return
        self._files.invalidate_cache()
        file, read = f"{self._data}/{STATUS_FILE}", {address.keys for address in addresses}
        if not self._files.exists(file):
            return
        rows = parquet.from_bytes(self._bytes(file), file)
        rows = rows[(rows["dataset"] == dataset) & rows["status"].isin(["stale", "failed"])]
        for row in rows.to_dict("records"):
            keys = tuple((name, row[name]) for name in self._entry(dataset)["partitioned_by"])
            if keys in read:
                name = " ".join([dataset, *(key for _, key in keys)])
                warnings.warn(f"{name} is out of date ({row['status']}): {row['reason']}", StaleWarning, stacklevel=3)

    def _entry(self, dataset: str) -> dict[str, Any]:
        if dataset not in self._entries:
            nearest = "".join(f" Did you mean {name}?" for name in difflib.get_close_matches(dataset, self._entries, 1))
            raise JpongError(f"There is no dataset '{dataset}'.{nearest} There are: {', '.join(self._entries)}.")
        return self._entries[dataset]

    def _addresses(self, dataset: str, wanted: Mapping[str, set[str]], *, any_table: bool = False) -> list[Address]:
        """A partition of an earlier version may lack a dataset that was added since; `any_table` counts it too."""
        if dataset == STATUS:
            return []
        folders: dict[str, set[str]] = {}
        for file in self._files_under(f"{self._data}/{self._entry(dataset)['step']}"):
            path, _, name = file[len(self._data) + 1 :].rpartition("/")
            keys = Address.from_path(path).partition
            if all(keys.get(dimension) in wanted[dimension] for dimension in wanted):
                folders.setdefault(path, set()).add(name)
        paths = [
            path
            for path, files in folders.items()
            if MANIFEST_FILE in files and self._holds(None if any_table else dataset, path, files)
        ]
        return sorted(map(Address.from_path, paths))

    def _files_under(self, folder: str) -> set[str]:
        """A partition that is replaced while it is listed can look empty, so list until nothing more turns up."""
        found: set[str] = set()
        for attempt in range(_ATTEMPTS):
            self._files.invalidate_cache()
            listed = set(self._files.find(folder))
            if attempt and listed <= found:
                break
            found |= listed
        return found

    def _holds(self, dataset: str | None, path: str, files: set[str]) -> bool:
        try:
            manifest = self._manifest(path)
        except DamagedError:
            return is_partition(path, None, files)
        return is_partition(path, manifest, files) and (dataset is None or dataset in manifest.tables)

    def _select(self, dataset: str, keys: Mapping[str, Keys], *, any_table: bool = False) -> list[Address]:
        dimensions = self._entry(dataset)["partitioned_by"]
        if unknown := [name for name in keys if name not in dimensions]:
            raise JpongError(f"{dataset} has no {unknown[0]}. It is stored by {' and '.join(dimensions) or 'nothing'}.")
        wanted = _wanted(keys)
        # Where folders cannot be swapped, a partition is absent for an instant while it is replaced.
        for pause in (0, _PAUSE_SECONDS):
            time.sleep(pause)
            chosen = self._addresses(dataset, wanted, any_table=any_table)
            if chosen and all(wanted[name] <= {found.partition[name] for found in chosen} for name in wanted):
                return chosen
        if not (stored := self._addresses(dataset, {}, any_table=any_table)):
            raise JpongError(f"{dataset} has not been made in this home. Make it with `jpong run --until {dataset}`.")
        asked = ", ".join(f"{name}={'/'.join(sorted(wanted[name]))}" for name in wanted)
        existing = "; ".join(" ".join(found.partition.values()) for found in stored)
        raise JpongError(f"{dataset} has not been made for {asked}. It exists for: {existing}.")

    def _one(self, dataset: str, keys: Mapping[str, str | int]) -> Address:
        first, *others = self._select(dataset, keys, any_table=True)
        if others:
            raise JpongError(f"{dataset} has several such partitions. Give {' and '.join(first.partition)}.")
        return first

    def _manifest(self, path: str) -> Manifest:
        file = f"{self._data}/{path}/{MANIFEST_FILE}"
        return parse_manifest(self._bytes(file), file)

    def _bytes(self, file: str) -> bytes:
        try:
            return self._files.cat_file(file)
        except FileNotFoundError:
            raise damaged(file) from None

    def _load(self, address: Address, datasets: list[str] | None = None) -> dict[str, pd.DataFrame]:
        """A file that does not match its manifest may only have been replaced meanwhile, so try again."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return self._load_once(address, datasets)
            except DamagedError:
                time.sleep(_PAUSE_SECONDS)
        return self._load_once(address, datasets)

    def _load_once(self, address: Address, datasets: list[str] | None) -> dict[str, pd.DataFrame]:
        manifest = self._manifest(address.path)
        files = {name: f"{self._data}/{address.path}/{name}.parquet" for name in datasets or manifest.tables}
        if unknown := [name for name in files if name not in DATASETS or name not in manifest.tables]:
            raise JpongError(f"{address} was made by another version of JPoNG, which differs in {unknown[0]}.")
        frames = {name: parquet.decode(self._bytes(file), manifest.tables[name], file) for name, file in files.items()}
        valid = {name: DATASETS[name].validate(frame, files[name]) for name, frame in frames.items()}
        for name, frame in valid.items():
            frame.attrs = frames[name].attrs
        return valid


def _wanted(keys: Mapping[str, Keys]) -> dict[str, set[str]]:
    return {name: {str(key)} if isinstance(key, str | int) else set(map(str, key)) for name, key in keys.items()}
