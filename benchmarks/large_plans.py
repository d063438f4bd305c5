"""Times the largest plans of the study's HX-80 as whole commands, each from an empty project folder.

    python -m benchmarks.large_plans --study DIR [year] [robust] [long-duration] [chronological]

Each time is also given as a multiple of the ordinary plan's, on 30 days. Other flags are passed on to the commands.
Run it on a machine that is doing nothing else.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.plans import show
from benchmarks.stress import JPONG, measured
from jpong_catalog import open_catalog

CASES = '[case.in-order]\nbase = "HX-80-long-duration"\nstorage_carry_over = true\n'
SECTIONS = {
    "ordinary": ("HX-80", "--years 2003"),
    "year": ("HX-80", "--years 2003 --days auto"),
    "robust": ("HX-80", "--years 2001-2020 --robust"),
    "long-duration": ("HX-80-long-duration", "--years 2003"),
    "chronological": ("in-order", "--years 2003 --days auto"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", default=list(SECTIONS)[1:])
    parser.add_argument("--study", required=True)
    asked, flags = parser.parse_known_args()
    times: list[float] = []
    for section in ("ordinary", *asked.sections):
        case, own = SECTIONS[section]
        with tempfile.TemporaryDirectory() as home:
            Path(home, "jpong.toml").write_text(CASES)
            common = ["--home", home, "--study", asked.study, "--cases", case, *flags]
            taken = measured([*JPONG, "run", *common, *own.split()])
            plan = open_catalog(home).read("plan_summary").iloc[0]
            operated = ""
            if section == "year":
                measured([*JPONG, "stress", *common, "--plan-year", "2003", *own.split()])
                operated = f"{open_catalog(home).read('plan_stress')['total_cost_usd'].iloc[0] / 1e6:,.0f}"
        times.append(taken["seconds"])
        row = {"Plan": section, **taken, "times the ordinary": times[-1] / times[0]}
        row |= {"Solver (s)": plan["solve_seconds"], "Iterations": plan["rounds_count"], "Gap": f"{plan['gap']:.2%}"}
        show(row | {"Cost ($M)": plan["total_cost_usd"] / 1e6, "Operated ($M)": operated}, header=len(times) == 1)


if __name__ == "__main__":
    main()
