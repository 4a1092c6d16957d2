"""Reads JSON within the limits on size and nesting."""

import io
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import APIException, ParseError
from rest_framework.parsers import JSONParser

LARGEST, DEEPEST = 10 * 2**20, 10


class TooLarge(APIException):
    status_code = 413
    default_detail = f"JSON may have at most {LARGEST // 2**20} MB."


class Parser(JSONParser):
    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        content = stream.read(LARGEST + 1)
        if len(content) > LARGEST:
            raise TooLarge
        too_deep = ParseError(f"JSON may be nested at most {DEEPEST} deep.")
        try:
            data = super().parse(io.BytesIO(content), media_type, {"encoding": "utf-8"})
        except RecursionError:
            raise too_deep from None
        level: list[Any] = [data]
        for _ in range(DEEPEST):
            level = [
                inner
                for each in level
                if isinstance(each, dict | list)
                for inner in (each.values() if isinstance(each, dict) else each)
            ]
        if any(isinstance(each, dict | list) for each in level):
            raise too_deep
        return data
