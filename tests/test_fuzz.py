"""The start of what fuzz.py does for ten minutes."""

import pytest

import fuzz


@pytest.mark.parametrize("parser", ["json", "eclipse", "cmg", "components", "states"])
def test_damaged_files_are_read_or_explained(parser, tmp_path):
    read, refused, failures = fuzz.run(parser, tmp_path, 0, lambda count: count == 150)
    assert not failures
    assert read > 10 and refused > 10
