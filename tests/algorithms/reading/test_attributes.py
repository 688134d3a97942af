"""Bearings, dates and classes as people type them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.algorithms.reading.text.bearings import bearing_in
from pointrose.algorithms.reading.text.classes import asked_for, chosen_for
from pointrose.algorithms.reading.text.dates import dates
from pointrose.core import InputError

BEARINGS = {
    **{"N30E": 30, "n 30° w": 330, "S45W": 225, "S12,5E": 167.5, "N30°30'E": 30.5, "N120": 120},
    **{"NNE": 22.5, "south-west": 225, "NE-SW": 45, "E/W": 90, "N": 0, "30°": 30, "N-E": 45},
    **dict.fromkeys(["045/30", "E30N", "N400", "S30", "flat", "2020-01-01"]),
}


@pytest.mark.parametrize("text", BEARINGS)
def test_bearings(text):
    assert bearing_in(text) == BEARINGS[text]


@given(st.dates().filter(lambda day: day.year > 1000))
def test_a_date_is_read_in_every_usual_form(day):
    forms = "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y-%m-%dT00:00:00.000Z"
    assert set(dates([day.strftime(form) for form in forms], "")) == {np.datetime64(day, "s")}


def test_the_column_settles_whether_the_day_comes_first():
    assert str(dates(["03/04/2024", "13/04/2024", ""], "")[0]).startswith("2024-04-03")
    assert str(dates(["03/04/2024 1:30 PM", "04/13/2024"], "")[0]) == "2024-03-04T13:30:00"
    for texts, words in (["03/04/2024"], "comes first"), (["2024-02-30"], "is not a date"):
        with pytest.raises(InputError, match=words):
            dates(texts, "")


@pytest.mark.parametrize(
    ("wish", "labels", "expected"),
    [
        ("10, 20", ["9.9", "10", "25", ""], ["under 10", "10 to 20", "20 and over", ""]),
        ("2,5; 4", ["2,4", "3"], ["under 2.5", "2.5 to 4"]),
        ("every 0.1", ["0.1", "0.3", "0.35"], ["under 0.2", "0.3 to 0.4", "0.3 to 0.4"]),
        ("2", ["1", "2", "7", "9"], ["under 4"] * 2 + ["4 and over"] * 2),
        ("Years", ["2019-07-06T10:00:00", ""], ["2019", ""]),
        ("month", ["1969-07-21"], ["1969-07"]),
        ("quarter", ["2019-07-06"], ["2019 Q3"]),
        ("weekly", ["2024-03-31", "2024-04-01"], ["week of 2024-03-25", "week of 2024-04-01"]),
        ("month of the year", ["2019-07-06", "2020-07-01"], ["July", "July"]),
        ("2019-07-06", ["2019-07-05", "2019-07-06"], ["before 2019-07-06", "from 2019-07-06"]),
    ],
)
def test_classes(wish, labels, expected):
    assert asked_for(wish, labels, "f").named(labels) == expected


def test_classes_are_chosen_only_where_the_values_would_not_do():
    days = np.arange("2019-01-01", "2019-04-01", dtype="M8[D]").astype(str).tolist()
    assert chosen_for(days, "f").names == ["2019-01", "2019-02", "2019-03"]
    assert len(chosen_for([*map(str, range(100))], "f").names) == 4
    assert chosen_for(days * 5, "f") is None
    assert chosen_for([f"tag {n}" for n in range(100)], "f") is None


@pytest.mark.parametrize(
    ("wish", "label", "words"),
    [
        ("year", "3", "does not hold dates"),
        ("3", "oak", "not a number"),
        ("big", "3", "not understood"),
    ],
)
def test_classes_that_do_not_suit_are_refused(wish, label, words):
    with pytest.raises(InputError, match=words):
        asked_for(wish, [label] * 9, "f")
