"""A plan for a case, over one weather year or several."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from jpong_assets.config.cases import Case
from jpong_assets.config.customization import Customization, find_customization
from jpong_assets.config.home import SETTINGS_FILE, core_count
from jpong_assets.config.project import Project
from jpong_assets.config.settings import Settings
from jpong_assets.config.years import covered_years, robust_key
from jpong_assets.lean import import_xarray
from jpong_assets.steps.adequacy_inputs import SIMULATION_READS, Simulated, adequacy_years
from jpong_assets.steps.demand import SERIES
from jpong_assets.steps.heating import HEATING_INPUTS, heating_needs, heating_of
from jpong_assets.steps.step import Inputs, Need, Recipe, Say, Step, Tables, needs, portable
from jpong_catalog.manifest import Address, Manifest, damaged
from jpong_catalog.store import Store
from jpong_model.planning.case_checks import require_inputs
from jpong_model.planning.options import PlanOptions, SolveSettings
from jpong_model.planning.problem import SYSTEM_DATASETS, OperatingYear, PlanProblem, System
from jpong_model.region.overrides import apply_overrides
from jpong_model.reliability.adequacy.inputs import Standard, assumptions
from jpong_model.reliability.adequacy.standard import plan_to_standard, verdict
from jpong_schemas import DATASETS, JpongError

PLAN_TABLES = tuple(name for name, dataset in DATASETS.items() if dataset.group == "plan")
_YEAR_TABLES = (*SERIES, "representative_days")
_OPTIONS = ("gap", "time_limit_seconds", "relax", "solver", "method", "until_it_holds")
_ROUNDS = "plan_standard"
_SECONDS_BETWEEN_LINES = 5


def system_of(project: Project, case: Case, tables: Tables) -> System:
    source = f"{project.home / SETTINGS_FILE}, [case.{case.name}]"
    system = apply_overrides(System(**tables), case.overrides, source) if case.overrides else System(**tables)
    require_inputs(system, case.options)
    return system


def customization_of(project: Project, case: Case) -> Customization | None:
    if case.customize is None:
        return None
    return find_customization(case.customize, project.home, f"{project.home / SETTINGS_FILE}, [case.{case.name}]")


def customization_behind(project: Project, plan: Manifest) -> Customization | None:
    """The function that a stored plan was made with. Only what jpong.toml names today is ever run."""
    if "customize" not in plan.settings:
        return None
    found = customization_of(project, project.cases.case(plan.address.partition["case"]))
    if found and found.settings.items() <= plan.settings.items():
        return found
    raise JpongError(
        f"{plan.address} was made with {plan.settings['customize']}, which has changed since. "
        "Make the plan again with `jpong run --stale`."
    )


def case_of(plan: Manifest) -> Case:
    """The case as it was when the plan was made, but for `customization_behind`."""
    options = PlanOptions(**{name: value for name, value in plan.settings.items() if name in PlanOptions.model_fields})
    return Case(plan.address.partition["case"], plan.settings["scenario"], options, plan.settings["overrides"])


def system_behind(store: Store, plan: Manifest) -> Manifest:
    """The version of the region's system that the plan was made from, or failing that, the current one."""
    address = Address("system")
    if system := store.find(address, plan.upstream[address.path].fingerprint) or store.current(address):
        return system
    raise damaged(str(store.data / address.path))


def _now_and_then(say: Say) -> Callable[[object], None]:
    """Passes on the solver's iterations every few seconds, and any other news at once."""
    from jpong_model.planning.plan import Progress

    due = 0.0

    def report(progress: object) -> None:
        nonlocal due
        if not isinstance(progress, Progress) or progress.note:
            say(str(progress))
        elif time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_BETWEEN_LINES
            say(str(progress))

    return report


def problem_needs(project: Project, case: Case, years: Sequence[str]) -> list[Need]:
    series = [need for year in years for need in needs(_YEAR_TABLES, weather_year=year, scenario=case.scenario)]
    homes = [need for year in years for need in heating_needs(project, year, case.scenario)]
    return list(dict.fromkeys([*needs(SYSTEM_DATASETS), *series, *homes]))


def problem_of(
    project: Project, case: Case, years: Sequence[str], inputs: Inputs, customize: Customization | None
) -> PlanProblem:
    operated = tuple(
        OperatingYear(year, **inputs.each(_YEAR_TABLES, weather_year=year), heating=heating_of(inputs, year))
        for year in years
    )
    return PlanProblem(system_of(project, case, inputs.each(SYSTEM_DATASETS)), operated, case.options, customize)


def _simulated(project: Project, case: Case, years: Sequence[str]) -> Simulated:
    return Simulated.of(project, case.scenario, adequacy_years(project, robust_key(years)), credits=False)


def standard_needs(project: Project, case: Case, years: Sequence[str]) -> list[Need]:
    return _simulated(project, case, years).needs if case.lole_days_per_yr else []


def standard_of(project: Project, case: Case, years: Sequence[str], inputs: Inputs) -> Standard | None:
    if case.lole_days_per_yr is None:
        return None
    return Standard(case.lole_days_per_yr, *_simulated(project, case, years).read(inputs))


def solve_problem(
    problem: PlanProblem,
    settings: Settings,
    progress: Callable[[object], None] | None,
    standard: Standard | None = None,
) -> tuple[PlanProblem, Tables]:
    """The plan, and the problem that it solves: `until_it_holds` may have added days, and a standard set its margin."""
    if standard:
        solve = partial(_solve_once, settings=settings, progress=progress)
        threads = settings.threads or core_count()
        return plan_to_standard(problem, standard, solve, settings.samples, settings.adequacy, threads, progress)
    solved, tables = _solve_once(problem, settings, progress)
    return solved, tables | {_ROUNDS: DATASETS[_ROUNDS].empty()}


def _solve_once(
    problem: PlanProblem, settings: Settings, progress: Callable[[object], None] | None
) -> tuple[PlanProblem, Tables]:
    if settings.until_it_holds:
        from jpong_model.reliability.stress import make_plan_that_holds

        return make_plan_that_holds(problem, _solving(settings), settings.stress, settings.hold, progress)
    from jpong_model.planning.plan import make_plan

    return problem, make_plan(problem, _solving(settings), progress)


def _solving(settings: Settings) -> SolveSettings:
    return SolveSettings(**settings.model_dump(include=set(SolveSettings.model_fields)))


def _why_no_system_cost(problem: PlanProblem) -> str:
    reason = "only sampled homes of 2050 are priced" if problem.heating else "demand is given whole, without its homes"
    reason = reason if len(problem.system.heating_costs) else "the region has no heating_costs table"
    narrow = " The cap leaves out homes' oil and propane." * pd.notna(
        problem.system.scalars["baseline_home_emissions_t"]
    )
    return f"There is no system cost: {reason}.{narrow}"


def _plan(project: Project, weather_year: str, case: str) -> Recipe:
    asked, chosen = project.cases.case(case), project.settings
    years, customize = covered_years(weather_year), customization_of(project, asked)

    def compute(inputs: Inputs) -> Tables:
        import_xarray()
        problem = problem_of(project, asked, years, inputs, customize)
        standard = standard_of(project, asked, years, inputs)
        tables = solve_problem(problem, chosen, _now_and_then(inputs.say), standard)[1]
        inputs.notes += [] if problem.prices_homes else [_why_no_system_cost(problem)]
        if standard:
            inputs.notes += [*assumptions(problem.system, standard.outages, standard.years), verdict(tables[_ROUNDS])]
        return tables

    settings = {
        "scenario": asked.scenario,
        **asked.options.model_dump(mode="json"),
        "overrides": dict(asked.overrides),
        **_solving(chosen).model_dump(mode="json", exclude={"threads"}),
        **(customize.settings if customize else {}),
    }
    if chosen.until_it_holds:
        settings["until_it_holds"] = {**portable(chosen.hold), **portable(chosen.stress)}
    if asked.lole_days_per_yr:
        simulation = chosen.adequacy.model_dump(exclude={"credits", "credit_storage_hours"})
        settings |= {"lole_days_per_yr": asked.lole_days_per_yr, "samples": chosen.samples, "adequacy": simulation}
    wanted = dict.fromkeys([*problem_needs(project, asked, years), *standard_needs(project, asked, years)])
    return Recipe(compute, list(wanted), settings=settings, cited=[customize.file] if customize else [])


_READS = tuple(dict.fromkeys((*SYSTEM_DATASETS, *_YEAR_TABLES, *HEATING_INPUTS, *SIMULATION_READS)))
STEPS = (Step("plan", (*PLAN_TABLES, _ROUNDS), _READS, _plan, heavy=True, options=_OPTIONS),)
