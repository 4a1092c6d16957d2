"""The search's settings. Each was chosen on problems of several kinds and sizes at once."""

from dataclasses import dataclass, field, fields

from optimizer import ahp


@dataclass(frozen=True, kw_only=True)
class StepParameters:
    """One step of ruin and recreate. A rate is a share of the steps."""

    mean_removed: float = 10
    longest_string: float = 15
    split_rate: float = 0.5  # of strings: those that spare some stops in their middle
    blink_rate: float = 0.01  # of gaps: those that an insertion overlooks
    route_removal_rate: float = 0.02
    tail_exchange_rate: float = 0.25
    vehicle_change_rate: float = 0.05
    opening_rate: float = 0.05
    upgrade_rate: float = 0
    refit_rate: float = 1
    give_up: float = 0.4
    end_gap_rate: float = 1
    wide_scan_rate: float = 0.02
    repair_rate: float = 0.01  # steps that start in a route that breaks a rule
    valid_share: float = 0.1
    insertion_neighbours: int = 20
    swap_tries: int = 2

    def __post_init__(self) -> None:
        for parameter in fields(self):
            value = getattr(self, parameter.name)
            is_share = parameter.name.endswith(("_rate", "_share"))
            if value < 0 or (is_share and value > 1):
                raise ValueError(f"{parameter.name} is out of range: {value}")


@dataclass(frozen=True, kw_only=True)
class Parameters:
    step: StepParameters = field(default_factory=StepParameters)
    weights: ahp.Weights = field(default_factory=ahp.Weights)
    hot: float = 1.5
    tolerated: float = 0.15
    strict: float = 0.75
    hot_mix: float = 1
    cold: float = 0.05
    warm: float = 0.35
    harvest_from: float = 0.6
    price_speed: float = 0.1
    price_range: float = 400
    least_steps_to_breed: float = 3500
    population: int = 12
    founder_steps: float = 250
    founder_share: float = 0.35
    child_steps: float = 200
    pace_from: float = 10000
    pace_power: float = 0
    mutation_rate: float = 0
    mutant_begin: float = 0
    spacing: float = 0.3
    patience: float = 200
    core_size: int = 1000
    partition_interval: float = 0.12
    partition_effort: float = 0.2
    short_route: float = 5
    sieve_bar: float = 0.01
    region_size: int = 100000
    round_steps: float = 10
    rework_from: float = 1
    rework_size: int = 150
    rework_steps: float = 200
    rework_begin: float = 0
