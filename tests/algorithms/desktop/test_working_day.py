import os

from pointrose.provider.provider import ALGORITHMS


def test_a_working_day_with_pauses_breaks_nothing(desktop):
    day = desktop("working_day.py", 1500 if os.environ.get("POINTROSE_LONG_DAY") else 400)
    assert day["faults"] == []
    assert day["runs"] >= len(ALGORITHMS)
    assert day["saved"] > 10
