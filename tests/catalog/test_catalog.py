import itertools
import json
import os
import shutil
import struct
import threading
import warnings
from pathlib import Path
from types import SimpleNamespace

import fsspec
import intake
import pandas as pd
import pyarrow.fs
import pytest
import yaml
from moto.server import ThreadedMotoServer

from jpong_catalog import Manifest, StaleWarning, files, open_catalog
from jpong_catalog.intake_file import write_catalog
from jpong_catalog.manifest import Address
from jpong_catalog.store import Store
from jpong_schemas import DATASETS, InputError, JpongError

STEPS = dict.fromkeys(["plan_summary", "plan_costs", "plan_audit"], "plan") | {"zones": "system"}


def publish(store, year, case, cost):
    address = Address("plan", (("weather_year", year), ("case", case)))
    blank = dict.fromkeys(["flags", "settings", "files", "upstream", "versions"], {})  # noqa: RUF024
    manifest = Manifest(path=address.path, fingerprint=f"v{cost}", made_at="", seconds=0, weather="observed", **blank)
    tables = {
        "plan_costs": pd.DataFrame({"system": ["gas"], "kind": "lcf", "cost_usd": cost}),
        "plan_audit": pd.DataFrame({"check": ["cost"], "passed": True, "breach_ratio": abs(cost), "detail": ""}),
    }
    return store.publish(manifest, tables)


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "home")
    for cost, (year, case) in enumerate([("2001", "HX-80"), ("2002", "HX-80"), ("2002", "RF-80")]):
        publish(store, year, case, cost)
    write_catalog(store, STEPS)
    return store


def test_the_catalog_lists_descriptions_units_and_partitions(store):
    listed = intake.open_catalog(str(store.home / "catalog.yaml"))
    assert set(listed) == {*STEPS, "partition_status"}
    facts = listed["plan_costs"].metadata
    assert facts["description"] == DATASETS["plan_costs"].description
    assert facts["columns"]["cost_usd"]["unit"] == "$"
    assert facts["partitions"][2] == {"weather_year": "2002", "case": "RF-80"}
    assert open_catalog(store.home).describe("plan_costs").loc["cost_usd", "unit"] == "$"


def test_intake_never_picks_a_partition_for_the_reader(store):
    with pytest.raises(FileNotFoundError, match="not-given"):
        intake.open_catalog(str(store.home / "catalog.yaml"))(case="HX-80")["plan_costs"].read()


def test_plain_intake_searches_and_reads_across_partitions(store):
    listed = intake.open_catalog(str(store.home / "catalog.yaml"))
    assert set(listed.search("breach_ratio")) == {"plan_audit"}
    assert "plan_costs" in listed.search(DATASETS["plan_costs"].description.lower()[:20])
    every = listed[listed["plan_costs"].metadata["all_partitions"]].read()
    pd.testing.assert_frame_equal(every, open_catalog(store.home).read("plan_costs"))
    assert list(every["weather_year"]) == ["2001", "2002", "2002"]
    none = listed["plan_summary_all"].read()
    assert none.empty and list(none) == ["weather_year", "case", *DATASETS["plan_summary"].all_columns]


def test_a_flipped_bit_in_any_page_gives_plain_intake_an_error_and_no_wrong_number(store):
    publish(store, "2001", "HX-80", 1234.5)
    file = store.data / "plan/weather_year=2001/case=HX-80/plan_costs.parquet"
    listed, sound = intake.open_catalog(str(store.home / "catalog.yaml")), file.read_bytes()
    readers = [listed(weather_year="2001", case="HX-80")["plan_costs"], listed["plan_costs_all"]]
    number = sound.index(struct.pack("<d", 1234.5))  # The page comes before the statistics that repeat it.
    for place in range(number, number + 8):
        file.write_bytes(sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :])
        assert pd.read_parquet(file, partitioning=None)["cost_usd"][0] != 1234.5
        for reader in readers:
            with pytest.raises(OSError, match="checksum"):
                reader.read()


def test_a_flipped_bit_in_a_column_s_name_gives_plain_intake_an_error(store):
    file = store.data / "plan/weather_year=2001/case=HX-80/plan_costs.parquet"
    listed, sound = intake.open_catalog(str(store.home / "catalog.yaml")), file.read_bytes()
    readers = [listed(weather_year="2001", case="HX-80")["plan_costs"], listed["plan_costs_all"]]
    assert list(readers[0].read(columns=["kind"])) == ["kind"] and readers[0].read().attrs["weather"] == "observed"
    file.write_bytes(sound.replace(b"cost_usd", b"cost_use", 1))
    assert list(pd.read_parquet(file, partitioning=None)) == ["system", "kind", "cost_use"]
    for reader in readers:
        with pytest.raises(ValueError, match="cost_usd"):
            reader.read()


def test_an_edited_catalog_is_written_again(store):
    file = store.home / "catalog.yaml"
    sound = file.read_bytes()
    file.write_bytes(sound[:-100])
    write_catalog(store, STEPS)
    assert file.read_bytes() == sound


def test_files_of_others_are_neither_read_nor_deleted(store):
    plan = store.data / "plan/weather_year=2001/case=HX-80"
    copies = [shutil.copytree(plan, plan.with_name(name)) for name in ("case=HX-80 copy", "case=HX-95")]
    (plan / "mine").mkdir()
    notes = [plan / ".DS_Store", plan / "mine/todo.json", plan.parent / "todo.json", store.data / "plan/manifest.json"]
    for file in notes:
        file.write_text('{"format": 9}')
    stray = shutil.copy(plan / "plan_costs.parquet", plan.parent)
    address = publish(store, "2001", "HX-80", 9).address
    with pytest.raises(JpongError, match="holds a copy of plan 2001 HX-80"):
        publish(store, "2001", "HX-95", 9)
    write_catalog(store, STEPS)
    assert list(open_catalog(store.home).read("plan_costs")["cost_usd"]) == [9, 1, 2]
    assert len(intake.open_catalog(str(store.home / "catalog.yaml"))["plan_costs_all"].read()) == 3
    assert set(store.foreign(store.addresses())) == {*copies, plan / "mine", Path(stray), *notes} - {notes[1]}
    store.delete(address)
    assert len(store.addresses()) == 2
    assert all(file.exists() for file in [*notes, *(copy / "plan_costs.parquet" for copy in copies)])


def test_reading_what_is_out_of_date_warns(store):
    row = {"dataset": "plan_costs", "weather_year": "2002", "scenario": "", "case": "RF-80"}
    write_catalog(store, STEPS, pd.DataFrame([row | {"status": "failed", "reason": "a bad edit"}]))
    catalog = open_catalog(store.home)
    with pytest.warns(StaleWarning, match="plan_costs 2002 RF-80 .*failed.*a bad edit"):
        catalog.read("plan_costs")
    with warnings.catch_warnings(action="error", category=StaleWarning):
        catalog.read("plan_costs", case="HX-80")
    assert [len(catalog.read("partition_status", weather_year=year)) for year in (2001, 2002)] == [0, 1]


def test_reading_across_partitions(store):
    catalog = open_catalog(store.home / "catalog.yaml")
    assert list(catalog.read("plan_costs", weather_year=2002, case="RF-80")) == DATASETS["plan_costs"].columns
    frame = catalog.read("plan_costs", case="HX-80")
    assert frame[["weather_year", "case", "cost_usd"]].to_numpy().tolist() == [
        ["2001", "HX-80", 0],
        ["2002", "HX-80", 1],
    ]
    assert len(catalog.read("plan_costs", weather_year=[2001, 2002])) == 3


@pytest.mark.parametrize(
    ("dataset", "keys", "words"),
    [
        ("plan_cost", {}, "Did you mean plan_costs"),
        ("plan_costs", {"weather_year": 2001, "case": "RF-80"}, "2001 HX-80; 2002 HX-80; 2002 RF-80"),
        ("plan_costs", {"weather_year": [2001, 2003]}, "It exists for"),
        ("plan_costs", {"scenario": "HX"}, "stored by weather_year and case"),
        ("zones", {}, "has not been made"),
    ],
)
def test_asking_for_what_is_not_there_names_what_is(store, dataset, keys, words):
    with pytest.raises(JpongError, match=words):
        open_catalog(store.home).read(dataset, **keys)


def test_an_invalid_table_replaces_nothing(store):
    with pytest.raises(InputError, match="cost_usd"):
        publish(store, "2001", "HX-80", -5)
    assert open_catalog(store.home).read_plan(2001, "HX-80")["plan_costs"]["cost_usd"][0] == 0


def test_loading_validates(store, monkeypatch):
    with monkeypatch.context() as careless:
        careless.setattr(type(DATASETS["plan_costs"]), "validate", lambda _, frame, source: frame)
        publish(store, "2001", "HX-80", -5)
    with pytest.raises(InputError, match="must be at least 0"):
        open_catalog(store.home).read("plan_costs")


def test_a_reader_never_gets_tables_of_two_versions(store):
    reading = threading.Event()

    def write():
        for cost in range(1, 60):
            reading.wait()  # A reader tries only a few times, so the writer must not outrun it.
            reading.clear()
            publish(store, "2001", "HX-80", cost)

    writer, catalog, seen = threading.Thread(target=write, daemon=True), open_catalog(store.home), set()
    writer.start()
    while writer.is_alive():
        reading.set()
        plan = catalog.read_plan(2001, "HX-80")
        seen.add((plan["plan_costs"]["cost_usd"][0], plan["plan_audit"]["breach_ratio"][0]))
    assert len(seen) > 1
    assert all(cost == audited for cost, audited in seen)


@pytest.mark.parametrize("spoiled_listing", [0, 1])
def test_a_partition_that_is_replaced_while_it_is_listed_is_still_read(store, monkeypatch, spoiled_listing):
    catalog, scandir, listings = open_catalog(store.home), os.scandir, itertools.count()
    folder = store.data / "plan/weather_year=2001/case=HX-80"

    def replaced_once_opened(path):
        entries = scandir(path)
        if str(path) == folder.as_posix() and next(listings) == spoiled_listing:
            publish(store, "2001", "HX-80", 9)
        return entries

    monkeypatch.setattr(os, "scandir", replaced_once_opened)
    assert list(catalog.read("plan_costs")["cost_usd"]) == [9, 1, 2]


def test_a_reader_waits_for_a_partition_that_is_between_two_renames(store, monkeypatch):
    folder, aside = store.data / "plan/weather_year=2001/case=HX-80", store.state / "aside"
    folder.rename(aside)
    clock = SimpleNamespace(sleep=lambda seconds: seconds and aside.rename(folder))
    monkeypatch.setattr("jpong_catalog.reader.time", clock)
    assert open_catalog(store.home).read_plan(2001, "HX-80")["plan_costs"]["cost_usd"][0] == 0


def test_a_replaced_version_can_be_read_and_restored_even_without_a_swap_call(store, monkeypatch):
    monkeypatch.setattr(files, "_swap", lambda *_: False)
    old = publish(store, "2001", "HX-80", 7)
    publish(store, "2001", "HX-80", 8)
    assert store.read(old, "plan_costs")["cost_usd"][0] == 7
    store.restore(store.find(old.address, "v7"))
    assert open_catalog(store.home).read_plan(2001, "HX-80")["plan_costs"]["cost_usd"][0] == 7


def test_a_newer_format_is_refused(store):
    file = next(store.data.glob("plan/*2001/*/manifest.json"))
    file.write_text(json.dumps(json.loads(file.read_text()) | {"format": 2}))
    with pytest.raises(JpongError, match="format 2"):
        open_catalog(store.home).read("plan_costs")
    (store.home / "catalog.yaml").write_text(yaml.safe_dump({"metadata": {"jpong_format": 2}}))
    with pytest.raises(JpongError, match=r"format 2.*Upgrade"):
        open_catalog(store.home)


def test_it_opens_after_a_move(store, tmp_path):
    moved = shutil.move(store.home, tmp_path / "somewhere else")
    listed = intake.open_catalog(str(moved / "catalog.yaml"))
    assert listed(weather_year="2002", case="RF-80")["plan_costs"].read()["cost_usd"][0] == 2
    assert len(open_catalog(moved).read("plan_costs")) == 3


def test_local_files_are_read_without_python_since_arrow_can_abort_on_releasing_those_at_exit(store):
    files = intake.open_catalog(str(store.home / "catalog.yaml"))["file_system"].read()
    assert isinstance(files.base_fs, pyarrow.fs.LocalFileSystem)


def test_it_opens_from_s3(store, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        options = {"key": "test", "secret": "test", "endpoint_url": f"http://127.0.0.1:{server.get_host_and_port()[1]}"}
        bucket = fsspec.filesystem("s3", **options)
        bucket.mkdir("plans")
        bucket.put(f"{store.home}/", "plans/home/", recursive=True)
        assert list(open_catalog("s3://plans/home", options).read("plan_costs")["cost_usd"]) == [0, 1, 2]

        listed = intake.open_catalog("s3://plans/home/catalog.yaml", storage_options=options)
        reader = listed(weather_year="2002", case="RF-80")["plan_costs"]
        assert reader.data.storage_options == options
        assert reader.read().to_dict("records") == [{"system": "gas", "kind": "lcf", "cost_usd": 2}]
        assert list(listed["plan_costs_all"].read()["cost_usd"]) == [0, 1, 2]
    finally:
        server.stop()
