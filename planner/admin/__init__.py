from planner.admin import company, fleet, orders, plans

__all__ = ["company", "fleet", "orders", "plans"]
