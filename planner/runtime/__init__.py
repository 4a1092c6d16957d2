"""What makes one command enough: the data folder, embedded PostgreSQL and the supervisor."""


class SetupError(Exception):
    """The installation cannot run as it is set up. The message says what to change."""
