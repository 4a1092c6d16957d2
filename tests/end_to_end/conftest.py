from contextlib import closing

import pytest

from tests.end_to_end.installation import Installation


@pytest.fixture
def site(tmp_path, compiled):
    with closing(Installation(tmp_path)) as installation:
        yield installation
