from planner.models.company import Company
from planner.models.fleet import Absence, ContractedVehicle, Contractor, Depot, InternalVehicle
from planner.models.orders import Customer, Order
from planner.models.plans import Plan
from planner.models.routes import Delivery, Route, Stop

__all__ = [
    "Absence",
    "Company",
    "ContractedVehicle",
    "Contractor",
    "Customer",
    "Delivery",
    "Depot",
    "InternalVehicle",
    "Order",
    "Plan",
    "Route",
    "Stop",
]
