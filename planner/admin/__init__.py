from planner.admin import access, company, fleet, orders, plans

__all__ = ["access", "company", "fleet", "orders", "plans"]
