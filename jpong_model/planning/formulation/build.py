"""Puts the subsystems together."""

import linopy

from jpong_model.planning.formulation.carbon_capture import add_carbon_capture
from jpong_model.planning.formulation.context import Formulation
from jpong_model.planning.formulation.emissions import add_emissions
from jpong_model.planning.formulation.flexible_transport import add_flexible_transport
from jpong_model.planning.formulation.gas import add_gas_balance, add_pipelines
from jpong_model.planning.formulation.gas_cut_sets import add_gas_cut_sets
from jpong_model.planning.formulation.generation import add_generation
from jpong_model.planning.formulation.imports import add_import_node
from jpong_model.planning.formulation.lng import add_lng
from jpong_model.planning.formulation.low_carbon_fuel import add_low_carbon_fuel
from jpong_model.planning.formulation.plants import Plants
from jpong_model.planning.formulation.power_balance import add_power_balance
from jpong_model.planning.formulation.reserve import add_reserve
from jpong_model.planning.formulation.storage import add_storage
from jpong_model.planning.formulation.transmission import add_transmission
from jpong_model.planning.problem import PlanProblem

# linopy's default drops a constraint whose right-hand side is NaN or unmatched, and then reports "optimal".
linopy.options["semantics"] = "v1"


def formulate(problem: PlanProblem, whole_pipelines: bool = False, reserve: bool = True) -> Formulation:
    """The whole model. Its objective is the sum of `costs` and `fixed_costs`."""
    plan = Formulation(problem)
    plants = Plants(plan)
    add_generation(plan, plants)
    add_storage(plan)
    add_transmission(plan)
    add_carbon_capture(plan, plants)
    add_import_node(plan)
    add_flexible_transport(plan)
    add_power_balance(plan)
    if reserve:
        add_reserve(plan, plants)
    add_pipelines(plan)
    add_lng(plan)
    add_gas_balance(plan, plants)
    if whole_pipelines:
        add_gas_cut_sets(plan)
    add_low_carbon_fuel(plan)
    add_emissions(plan, plants)
    return plan
