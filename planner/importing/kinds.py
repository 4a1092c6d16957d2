"""What can be imported: each kind's fields."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from django.db import models

from planner.models import ContractedVehicle, Contractor, Customer, Depot, InternalVehicle, Order

Form = Literal[
    "text", "number", "money", "degrees", "place", "date", "time", "window", "names", "flag",
    "depot", "absences",
]  # fmt: skip
# Fields of the record that a row belongs to: an order's customer, or a vehicle's contractor.
OWNER = "owner."


@dataclass(frozen=True)
class Field:
    """A header fits by its label, its name, or a spelling in synonyms.toml."""

    name: str
    label: str
    form: Form = "text"
    example: str = ""
    measure: str = ""
    is_required: bool = False
    # Where a column is only another way to give these fields, it is not exported.
    fills: tuple[str, ...] = ()


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    noun: str
    model: type[models.Model]
    fields: tuple[Field, ...]
    # At least one of these must have a column.
    names: tuple[str, ...]
    owner: type[models.Model] | None = None

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    def permissions(self, *verbs: str) -> list[str]:
        names = [model._meta.model_name for model in (self.model, self.owner) if model]
        return [f"planner.{verb}_{name}" for name in names for verb in verbs]

    def model_field(self, name: str) -> Any:
        model = self.owner if self.owner and name.startswith(OWNER) else self.model
        return model._meta.get_field(name.removeprefix(OWNER))


def _owned(*fields: Field) -> tuple[Field, ...]:
    return tuple(
        replace(each, name=OWNER + each.name, fills=tuple(OWNER + name for name in each.fills))
        for each in fields
    )


def _hours(start: Field, end: Field, label: str) -> tuple[Field, ...]:
    return start, end, Field("hours", label, "window", fills=(start.name, end.name))


ADDRESS = (
    Field("address", "Address", example="Hauptmarkt 14, 90403 Nürnberg"),
    Field("street2", "Address line 2", fills=("address",)),
    Field("postcode", "Postcode", fills=("address",)),
    Field("town", "Town", fills=("address",)),
    Field("region", "State", fills=("address",)),
    Field("country", "Country", fills=("address",)),
    Field("lat", "Latitude", "degrees", "49.4539"),
    Field("lon", "Longitude", "degrees", "11.0775"),
    Field("place", "Coordinates", "place", fills=("lat", "lon")),
)
PHONE = Field("phone", "Phone", example="0911 555 0100")
NOTES = Field("notes", "Notes")
ACTIVE = Field("is_active", "Active", "flag", "yes")
VISIT = (
    *_hours(
        Field("window_start", "Time window from", "time", "08:00"),
        Field("window_end", "Time window to", "time", "12:00"),
        "Time window",
    ),
    Field("service_minutes", "Time at stop", "number", "10", "minutes"),
    Field("needs", "Needs", "names"),
)
VEHICLE = (
    Field("depot", "Depot", "depot"),
    Field("max_weight", "Capacity", "number", "1100", "weight", is_required=True),
    Field("max_volume", "Max volume", "number", "9", "volume"),
    Field("max_distance", "Max distance", "number", measure="distance"),
    Field("max_duration", "Max duration", "number", "540", "minutes"),
    *_hours(
        Field("shift_start", "Shift start", "time", "07:00"),
        Field("shift_end", "Shift end", "time", "17:00"),
        "Shift",
    ),
    Field("features", "Features", "names", "tail lift"),
    Field("fixed_cost", "Fixed cost", "money", "0"),
    Field("cost_per_distance", "Cost per distance", "money", "0.40", "rate"),
    Field("cost_per_hour", "Cost per hour", "money", "18"),
)
DEPOTS = Kind(
    "depots",
    "Depots",
    "depot",
    Depot,
    (
        Field("code", "Code", example="NORTH"),
        Field("name", "Name", example="North yard"),
        *ADDRESS,
        *_hours(
            Field("opens", "Opens", "time", "06:00"),
            Field("closes", "Closes", "time", "19:00"),
            "Opening hours",
        ),
    ),
    names=("code", "name"),
)
CUSTOMERS = Kind(
    "customers",
    "Customers",
    "customer",
    Customer,
    (
        Field("code", "Code", example="C-1001"),
        Field("name", "Name", example="Café am Markt"),
        *ADDRESS,
        PHONE,
        *VISIT,
        NOTES,
    ),
    names=("code", "name"),
)
ORDERS = Kind(
    "orders",
    "Orders",
    "order",
    Order,
    (
        Field("reference", "Order ID", example="SO-1001", measure="numbering"),
        Field("date", "Date", "date"),
        *_owned(
            Field("code", "Customer code"),
            Field("name", "Customer name", example="Café am Markt"),
            *ADDRESS,
            PHONE,
        ),
        Field("weight", "Weight", "number", "120", "weight", is_required=True),
        Field("volume", "Volume", "number", "0.8", "volume"),
        *VISIT,
        Field("depot", "Depot", "depot"),
        NOTES,
        Field("is_cancelled", "Cancelled", "flag"),
    ),
    names=(f"{OWNER}code", f"{OWNER}name"),
    owner=Customer,
)
VEHICLES = Kind(
    "vehicles",
    "Own vehicles",
    "vehicle",
    InternalVehicle,
    (
        Field("code", "Vehicle", example="Van 1"),
        Field("driver", "Driver"),
        *VEHICLE,
        ACTIVE,
        Field("absences", "Off the road", "absences"),
    ),
    names=("code",),
)
CONTRACTED_VEHICLES = Kind(
    "contracted-vehicles",
    "Contractors’ vehicles",
    "rate card",
    ContractedVehicle,
    (
        *_owned(
            Field("code", "Contractor code"),
            Field("name", "Contractor name", example="Swift Haulage"),
        ),
        Field("code", "Vehicle", example="Small van", is_required=True),
        Field("count", "Daily count", "number"),
        *(replace(each, example="60") if each.name == "fixed_cost" else each for each in VEHICLE),
        Field("included_distance", "Included distance", "number", "0", "distance"),
        Field("cost_per_stop", "Cost per stop", "money", "2"),
        Field("minimum_charge", "Minimum charge", "money", "80"),
        Field("valid_from", "Valid from", "date"),
        Field("valid_until", "Valid until", "date"),
        ACTIVE,
        *_owned(
            PHONE, Field("email", "Email"), NOTES, Field("is_active", "Contractor active", "flag")
        ),
    ),
    names=(f"{OWNER}code", f"{OWNER}name"),
    owner=Contractor,
)

KINDS = {kind.name: kind for kind in (DEPOTS, VEHICLES, CONTRACTED_VEHICLES, ORDERS, CUSTOMERS)}
