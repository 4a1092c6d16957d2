"""The demo's settings, depots, own vehicles and contractors."""

from datetime import time
from decimal import Decimal
from typing import Any

from planner.models import Company, ContractedVehicle, Contractor, Depot, InternalVehicle

DEPOTS = [
    ("NUE", "Nürnberg", "Hafenstraße 140, Nürnberg", 49.4035, 11.0580),
    ("BAM", "Bamberg", "Laubanger 52, Bamberg", 49.9135, 10.8850),
    ("WUE", "Würzburg", "Industriestraße 9, Würzburg", 49.8140, 9.9950),
]
VAN = {
    "max_weight": 1100,
    "max_volume": 9,
    "cost_per_distance": Decimal("0.34"),
    "cost_per_hour": 21,
}
TRUCK = {
    "max_weight": 2700,
    "max_volume": 18,
    "cost_per_distance": Decimal("0.62"),
    "cost_per_hour": 26,
    "features": ["chilled", "tail lift"],
}
OWN_VEHICLES: list[tuple[str, str, dict[str, Any]]] = [
    ("Truck N1", "NUE", TRUCK),
    ("Van N2", "NUE", VAN | {"features": ["chilled"]}),
    ("Van N3", "NUE", VAN),
    ("Truck B1", "BAM", TRUCK),
    ("Van B2", "BAM", VAN),
    ("Van W1", "WUE", VAN | {"features": ["chilled"]}),
    ("Van W2", "WUE", VAN),
]
# One bills by the stop, one by the day and one by the kilometre and hour.
CONTRACTORS: dict[tuple[str, str], dict[str, Any]] = {
    ("PFEIL", "Pegnitzpfeil Kurier"): {
        "code": "Small van",
        "max_weight": 750,
        "max_volume": 5,
        "cost_per_distance": Decimal("0.70"),
        "cost_per_stop": Decimal("6.50"),
        "minimum_charge": 75,
    },
    ("STEIGER", "Steigerwald Fracht"): {
        "code": "7.5 t truck",
        "count": 2,
        "max_weight": 2800,
        "max_volume": 20,
        "features": ["tail lift"],
        "fixed_cost": 290,
        "included_distance": 120,
        "cost_per_distance": Decimal("1.15"),
    },
    ("MAINK", "Mainschleife Kühltransport"): {
        "code": "Chilled van",
        "max_weight": 1250,
        "max_volume": 10,
        "features": ["chilled", "tail lift"],
        "fixed_cost": 45,
        "cost_per_distance": Decimal("0.55"),
        "cost_per_hour": 24,
    },
}


def create() -> None:
    company = Company.load()
    company.name, company.time_zone, company.is_demo = "Frankenkorb Foods", "Europe/Berlin", True
    company.currency, company.distance_unit, company.speed = "EUR", "km", Decimal(52)
    company.save()
    depots = {
        code: Depot.objects.create(
            code=code, name=name, address=address, lat=lat, lon=lon, opens=time(6), closes=time(18)
        )
        for code, name, address, lat, lon in DEPOTS
    }
    for code, depot, kind in OWN_VEHICLES:
        InternalVehicle.objects.create(
            code=code,
            depot=depots[depot],
            shift_start=time(6, 30),
            shift_end=time(16, 30),
            max_duration=540,
            **kind,
        )
    for (code, name), offer in CONTRACTORS.items():
        contractor = Contractor.objects.create(code=code, name=name)
        ContractedVehicle.objects.create(contractor=contractor, max_duration=540, **offer)
