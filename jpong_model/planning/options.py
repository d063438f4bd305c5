"""What a case asks of a plan, and how it is to be solved."""

from typing import Annotated, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, field_validator

from jpong_schemas.heating import MEASURES

FIRM_FUEL_DAYS = 7  # assumed: how long an LNG tank must last for its gas to count under `firm_fuel`

Shares = dict[str, Annotated[float, Field(ge=0, le=1)]]


class PlanOptions(BaseModel):
    """The emissions target and the model's options."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    target: float = Field(default=0.8, ge=0, le=1, description="Cut in emissions from the region's baseline")
    ccs: bool = Field(default=True, description="Whether plant that captures CO2 may be built")
    methane: bool = Field(default=False, description="Count methane leaks under the cap")
    lcf_scale: float = Field(default=1.0, ge=0, description="Multiplies the volume of each step of low-carbon fuel")
    flexible_transport: bool = Field(default=False, description="Let light-duty charging move within its day")
    dc_power_flow: bool = Field(default=False, description="Make line flows follow voltage angles")
    commitment: bool = Field(default=False, description="Commit thermal plant: minimum output and start-up cost")
    long_duration_storage: bool = Field(
        default=False, description="Offer the storage technologies marked long_duration"
    )
    storage_carry_over: bool = Field(default=False, description="Let all storage carry energy between days")
    cap_scope: Literal["joint", "power", "separate"] = Field(
        default="joint", description="One cap on power and gas, a cap on power alone, or one cap for each"
    )
    hydro_availability: float = Field(
        default=1.0, ge=0, le=1, description="Share of hydro capacity available in every hour"
    )
    cap_on_average: bool = Field(
        default=False, description="In a robust plan, hold the cap on average, not in each year"
    )
    methane_scope: Literal["all", "outside_power"] = Field(
        default="all",
        description="With `methane`: count the leaks of all gas, or only of gas burnt outside power plants",
    )
    reserve: bool = Field(default=True, description="Hold the region's reserve margin")
    deliverable_reserve: bool = Field(
        default=False, description="Hold that margin in every zone, with what its lines could bring from the others"
    )
    firm_fuel: bool = Field(
        default=False, description="Count gas plant as reserve only as far as pipelines and LNG could fuel it"
    )
    mandates: bool = Field(default=False, description="Apply the limits, shares and caps that are marked as mandates")
    siting: Literal["limited", "reference"] = Field(
        default="limited", description="Which of the region's siting limits apply"
    )
    heating_costs: Literal["middle", "low", "high"] = Field(
        default="middle", description="Which estimates of the region's `heating_costs` apply"
    )
    least_shares: Shares = Field(
        default={},
        description="Under `best`, the least share of each group of homes that takes a package, `any_heat_pump` or "
        "`any_envelope`, as in `{ any_envelope = 0.2 }`",
    )
    most_shares: Shares = Field(default={}, description="The greatest share, likewise")

    @field_validator("least_shares", "most_shares")
    @classmethod
    def _names_are_known(cls, shares: dict[str, float]) -> dict[str, float]:
        if unknown := set(shares) - set(MEASURES):
            raise ValueError(f"there is no package '{min(unknown)}'; use any of {', '.join(MEASURES)}")
        return shares

    def __hash__(self) -> int:
        return hash(repr(sorted(self.model_dump(exclude={"least_shares", "most_shares"}).items())))

    @property
    def heating_cost_column(self) -> str:
        return {"middle": "cost_usd", "low": "low_usd", "high": "high_usd"}[self.heating_costs]

    @property
    def conditions(self) -> set[str]:
        """The values of `applies` that are in force."""
        return {"always", f"{self.siting}_siting", *(["mandates"] if self.mandates else [])}

    def in_force(self, rules: pd.DataFrame) -> pd.DataFrame:
        return rules[rules["applies"].isin(self.conditions)]


class SolveSettings(BaseModel):
    """How a plan is solved, and when to stop."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    solver: Literal["highs", "gurobi"] = Field(default="highs", description="Gurobi always solves monolithically")
    method: Literal["auto", "decomposition", "whole"] = Field(
        default="auto",
        description="`whole` is monolithic. `auto` picks that or a decomposition, by the model's shape",
    )
    gap: float = Field(
        default=0.01, gt=0, lt=1, description="Stop once the plan is proven this close to the best possible"
    )
    relax: bool = Field(default=False, description="Let lines and pipelines be built in part")
    time_limit_seconds: float | None = Field(default=None, gt=0, description="Stop here, and keep the best plan found")
    threads: int | None = Field(
        default=None, ge=1, description="Cores for one plan; all by default. The plan is the same"
    )
