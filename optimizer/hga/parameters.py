"""The search's settings. Each was chosen on problems of several kinds and sizes at once."""

from dataclasses import dataclass, field, fields

from optimizer import ahp


@dataclass(frozen=True, kw_only=True)
class StepParameters:
    """One step of ruin and recreate. A rate is a share of the steps."""

    mean_removed: float = 10
    longest_string: float = 10
    split_rate: float = 0.5  # of strings: those that spare some stops in their middle
    blink_rate: float = 0.01  # of gaps: those that an insertion overlooks
    route_removal_rate: float = 0.01
    tail_exchange_rate: float = 0.1
    vehicle_change_rate: float = 0.02
    opening_rate: float = 0.03
    upgrade_rate: float = 0.2
    refit_rate: float = 1
    wide_scan_rate: float = 0.05
    repair_rate: float = 0.05  # steps that start in a route that breaks a rule
    valid_share: float = 0.3
    price_speed: float = 0.1
    insertion_neighbours: int = 30
    swap_tries: int = 1

    def __post_init__(self) -> None:
        for parameter in fields(self):
            value = getattr(self, parameter.name)
            is_share = parameter.name.endswith(("_rate", "_share"))
            if value < 0 or (is_share and value > 1):
                raise ValueError(f"{parameter.name} is out of range: {value}")


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Temperatures are multiples of the first plan's cost per order."""

    step: StepParameters = field(default_factory=StepParameters)
    weights: ahp.Weights = field(default_factory=ahp.Weights)
    hot: float = 1.0
    cold: float = 0.02
    warm: float = 0.2  # where a child's annealing starts
    tolerated_share: float = 0.1  # of routes: those that may break a rule while it is hot
    founder_steps: float = 600  # per order
    founder_share: float = 0.4  # of the run
    child_steps: float = 200  # per order
    smallest_population: int = 4
    largest_population: int = 12
    region_size: int = 100000
    round_steps: float = 10
    spacing: float = 0.15
    patience: float = 200

    def __post_init__(self) -> None:
        if not 0 < self.cold <= self.warm <= self.hot:
            raise ValueError("temperatures must keep 0 < cold <= warm <= hot")
