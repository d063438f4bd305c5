"""Times the stress test, and prints how the plans of one year fare in the others.

    python benchmarks/stress.py --study DIR --home DIR [--robust] [flags that jpong run and jpong stress share]

What is up to date is not made again, so an interrupted run resumes. A time is shown only for work that was done whole,
and is kept in the home for later runs.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from jpong_assets.config.years import parse_years, robust_key
from jpong_catalog import open_catalog

JPONG = [sys.executable, "-m", "jpong_assets"]


def measured(command: list[str]) -> dict[str, float]:
    """Wall time, and the peak memory of the largest process, which Linux gives in KiB."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=sys.stderr) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return {"seconds": time.perf_counter() - start, "peak GB": usage.ru_maxrss * 1024 / 1e9}


class Bench:
    def __init__(self, home: Path, flags: list[str]) -> None:
        self.home, self._flags = home, ["--home", str(home), *flags]
        self._file = home / "stress-times.json"
        self.times: dict[str, dict[str, float]] = json.loads(self._file.read_text()) if self._file.exists() else {}

    def jpong(self, *arguments: str, label: str = "", makes: str = "", count: int = 0) -> None:
        """Records the time under `label` if the command made all `count` partitions of the step `makes`."""
        start = time.time()
        result = measured([*JPONG, *arguments, *self._flags])
        made = sum(path.stat().st_mtime >= start for path in (self.home / "data" / makes).rglob("manifest.json"))
        if label and made >= count:
            self.times[label] = result
            self._file.write_text(json.dumps(self.times, indent=1))

    def forget_test(self, plan_year: str, case: str) -> None:
        """Removes the test of a plan on its own year, so that the time of all years includes it."""
        shutil.rmtree(self.home / f"data/stress_year/weather_year={plan_year}/case={case}/operating_year={plan_year}")

    def read(self, dataset: str, year: str, case: str) -> pd.DataFrame:
        return open_catalog(self.home).read(dataset, weather_year=year, case=case)


def outcome(years: pd.DataFrame) -> dict[str, str]:
    short, worst = years["unserved_mwh"], years.loc[years["unserved_mwh"].idxmax()]
    return {
        "Years tested": f"{len(years)}",
        "Years that hold": f"{years['holds'].sum()}",
        "Years with unserved power": f"{(short > 0).sum()}",
        "Unserved power, mean (GWh)": f"{short.mean() / 1e3:,.1f}",
        "Unserved power, worst year (GWh)": f"{short.max() / 1e3:,.1f}",
        "Worst year": worst["operating_year"] if short.any() else "none",
        "Hours short, mean": f"{years['unserved_hours'].mean():.1f}",
        "Longest event (h)": f"{years['longest_event_hours'].max()}",
        "Years with unserved gas": f"{(years['unserved_gas_mmbtu'] > 0).sum()}",
        "Unserved gas, mean (MMBtu)": f"{years['unserved_gas_mmbtu'].mean():,.0f}",
        "Years over the cap": f"{(years['excess_emissions_t'] > 0).sum()}",
        "LCF, predicted (million MMBtu)": f"{years['predicted_lcf_mmbtu'].mean() / 1e6:,.0f}",
        "LCF, mean": f"{years['lcf_mmbtu'].mean() / 1e6:,.0f}",
        "Cost, predicted ($M)": f"{years['predicted_total_cost_usd'].mean() / 1e6:,.0f}",
        "Cost, mean": f"{years['total_cost_usd'].mean() / 1e6:,.0f}",
        "Cost without unserved energy, mean": f"{_served_cost(years).mean() / 1e6:,.0f}",
        "Largest gap of a test": f"{years['gap'].max():.2%}",
    }


def _served_cost(years: pd.DataFrame) -> pd.Series:
    return years["total_cost_usd"] - years["unserved_cost_usd"]


def price_of_robustness(single: pd.DataFrame, robust: pd.DataFrame) -> dict[str, str]:
    """Both plans are operated through the same years."""
    price = _served_cost(robust).mean() - _served_cost(single).mean()
    share = price / _served_cost(single).mean()
    saved = single.mean(numeric_only=True) - robust.mean(numeric_only=True)
    return {
        "Added cost, without unserved energy ($M a year)": f"{price / 1e6:,.0f} ({share:.1%})",
        "Unserved power avoided (GWh a year)": f"{saved['unserved_mwh'] / 1e3:,.1f}",
        "Unserved gas avoided (MMBtu a year)": f"{saved['unserved_gas_mmbtu']:,.0f}",
        "Excess emissions avoided (t a year)": f"{saved['excess_emissions_t']:,.0f}",
        "Net saving, with unserved energy ($M a year)": f"{saved['total_cost_usd'] / 1e6:,.0f}",
    }


def print_table(columns: dict[str, dict[str, str]]) -> None:
    table = pd.DataFrame(columns)
    for row in [["", *table.columns], ["---"] * (1 + len(table.columns)), *table.itertuples()]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def main() -> None:
    data = os.environ.get("JPONG_TEST_DATA")
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--study", default=data and str(Path(data) / "study"))
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--cases", default="HX-80,HE-80")
    parser.add_argument("--plan-year", default="2003")
    parser.add_argument("--years", default="2001-2020", help="a range that holds the plan's year")
    parser.add_argument("--robust", action="store_true", help="also make and test one plan for all the years")
    asked, flags = parser.parse_known_args()
    bench = Bench(asked.home, [*(["--study", asked.study] if asked.study else []), *flags])
    cases, count = asked.cases.split(","), len(parse_years([asked.years]))

    def stress(case: str, plan_year: str, years: str, label: str = "", fresh: int = 0) -> pd.DataFrame:
        arguments = ("stress", "--cases", case, "--plan-year", plan_year, "--years", years)
        bench.jpong(*arguments, label=label, makes="stress_year", count=fresh)
        return bench.read("plan_stress", plan_year, case)

    bench.jpong("run", "--cases", asked.cases, "--years", asked.plan_year)
    single = {}
    for case in cases:
        stress(case, asked.plan_year, asked.plan_year, f"{case} on one year (aim: 30 s)", 1)
        label = f"{case} on {count} years (aim: 360 s for 20)"
        if label not in bench.times:
            bench.forget_test(asked.plan_year, case)
        single[case] = stress(case, asked.plan_year, asked.years, label, count)
    print_table(
        {
            f"{case}, {name}": outcome(years[years["own_year"] == own])
            for case, years in single.items()
            for name, own in ((asked.plan_year, True), ("other years", False))
        }
    )
    if asked.robust:
        robust = {}
        for case in cases:
            label = f"{case}, robust plan (aim: 1,800 s and 12 GB)"
            bench.jpong("run", "--robust", "--cases", case, "--years", asked.years, label=label, makes="plan", count=1)
            robust[case] = stress(case, robust_key(parse_years([asked.years])), asked.years)
        print_table(
            {
                f"{case}, robust": outcome(robust[case]) | price_of_robustness(single[case], robust[case])
                for case in cases
            }
        )
    for label, result in bench.times.items():
        print(f"{label:50} {result['seconds']:7.0f} s {result['peak GB']:5.1f} GB in its largest process")


if __name__ == "__main__":
    main()
