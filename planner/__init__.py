"""The Django application: records, services, pages and the API."""

__version__ = "1.0.0"
