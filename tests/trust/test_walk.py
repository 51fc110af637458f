"""The first steps of the walk. `scripts/benchmark walk` takes a thousand."""
from program import shifted
from walk import walk


def test_every_result_is_current_or_was_refused_or_warned_of(tmp_path):
    tally = walk(shifted(1), 50, tmp_path, keep=True)
    assert not tally.broken_rules, str(tally)
