"""Wherever a stray column, key or row is put, winnow uses it or names it."""
import random
import re
from functools import cache

import pytest

from program import FAILED, REFUSED, shifted
from stray_studies import NAMES, Outcome, clean_study
from strays import all_strays

STRAYS = {f"{name}: {description}": (name, add)
          for name, description, add in all_strays(clean_study)}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return cache(lambda name: Outcome(clean_study(name), tmp_path_factory.mktemp("clean")))


@pytest.mark.parametrize("name", NAMES)
def test_a_study_without_strays_is_quiet(clean, name):
    outcome = clean(name)
    assert outcome.ending.status == 0, outcome.ending
    # Doubts about a small fit depend on the seed, and are no matter of what was given.
    assert [text for text in outcome.warnings if not re.search("emulator|unreliable", text)] == []
    assert not outcome.account or outcome.account["unused"] == []


@pytest.mark.parametrize("case", STRAYS)
def test_a_stray_is_used_or_named(clean, tmp_path, case):
    name, add = STRAYS[case]
    study, before = clean_study(name), clean(name)
    stray = add(study, random.Random(f"{shifted(1)} {case}"))
    after = Outcome(study, tmp_path, fitted=before.folder)

    def named_in(texts):
        return any(each in text for text in texts for each in stray.names)

    if stray.is_fatal:
        assert after.ending.status == FAILED, after.ending
    if after.ending.status != 0:
        assert after.ending.status in (FAILED, REFUSED), after.ending
        assert named_in([after.ending.errors.replace(str(tmp_path), "")]), after.ending
        return
    for entry in after.unused:
        assert entry["what"] and entry["why"] and "where" in entry, entry
    warned = named_in(text for text in after.warnings if text not in before.warnings)
    listed = named_in(f"{entry['what']} {entry['where']}" for entry in after.unused)
    shown = named_in(text.partition("\n")[0] for file, text in after.results.items()
                     if text != before.results.get(file))
    used = stray.has_meaning and after.results != before.results
    assert warned or (not stray.needs_warning and (listed or shown or used)), (
        f"{stray.names[0]} was dropped. Warnings: {after.warnings}. Unused: {after.unused}")
