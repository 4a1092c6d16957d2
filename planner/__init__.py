"""The Django application: records, services, pages and the API."""
