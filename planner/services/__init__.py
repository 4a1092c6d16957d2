"""The writes that matter. Pages, the API and commands all go through these."""


class Refused(Exception):
    """The request cannot be carried out as it stands. The message tells the user why."""


class Conflict(Refused):
    """The plan is not in a state that allows the request."""


class TooMany(Refused):
    """The user has reached a limit, and may try again later."""
