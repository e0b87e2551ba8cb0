"""Times are put in their true order however they are written, and never guessed."""

import io
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqmax._tables.load import load
from seqmax._tables.roles import Role
from seqmax._tables.sheet import Reading
from seqmax._tables.times import read_times


def ranks_of(source, order=None):
    table = load("table", source, [Role("time", None, ["time"], is_label=False)], Reading())
    return read_times(table, order, None)


def ranks(*cells, order=None):
    text = "time\n" + "".join(f'"{cell}"\n' for cell in cells)
    return ranks_of(io.StringIO(text), order).tolist()


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S UTC",
        "%Y/%m/%d %H:%M:%S,%f",
        "%d/%m/%Y %H:%M:%S",
        "%d.%m.%y, %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%y %H:%M:%S",
        "%A, %B %d, %Y at %I:%M:%S%p",
        "%a %b %d %H:%M:%S %Y",
        "%d/%b/%Y:%H:%M:%S +0100",
        "%Y%m%d%H%M%S",
    ],
)
@settings(max_examples=15)
@given(st.lists(st.datetimes(datetime(1970, 1, 1), datetime(2060, 1, 1)), max_size=8))
def test_written_dates_sort_as_the_moments_they_mean(form, moments):
    moments = [moment.replace(microsecond=0) for moment in moments]
    moments += [datetime(2026, 1, 31, hour) for hour in (0, 1, 12, 13)]
    expected = [sorted(set(moments)).index(moment) for moment in moments]
    assert ranks(*(moment.strftime(form) for moment in moments)) == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1000000000", "999999999", "0999999999"], [1, 0, 0]),
        (["1700000000000000001", "1700000000000000000"], [1, 0]),
        (["46095.5", "46095.25", "-1", "1e6"], [2, 1, 0, 3]),
        (["2026-03-14 10:00+02:00", "2026-03-14T09:00Z", "2026-03-14 08:00 GMT"], [0, 1, 0]),
        (["2026-03-14", "2026-03-14 00:00", "13 March 2026", "March 1st, 2026"], [2, 2, 1, 0]),
        (["03/04/2026", "04/03/2026", "13/03/2026"], [2, 0, 1]),
        (["03/04/2026", "04/03/2026", "03/13/2026"], [0, 2, 1]),
        (["02/02/2026", "01/01/2026"], [1, 0]),
    ],
)
def test_times_are_ranked(cells, expected):
    assert ranks(*cells) == expected


def test_an_ambiguous_date_needs_its_order_named():
    cells = ("01/01/2026", "03/04/2026", "04/03/2026")
    with pytest.raises(ValueError, match=r"line 3: .*2026-04-03 or 2026-03-04.*date_order"):
        ranks(*cells)
    assert ranks(*cells, order="dmy") == [0, 2, 1]
    assert ranks(*cells, order="mdy") == [0, 1, 2]
    assert ranks("26/01/02", "25/01/03", order="ymd") == [1, 0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2026", "01/13/2026"], "not a date in the column's order, dmy"),
        (["2026-01-01", "2026-02-30"], "not a date"),
        (["2026-01-01", "2026-01-01 25:00"], "not a date"),
        (["2026-01-01", "now"], "not a date"),
        (["2026-01-01", "1700000000"], "not a date"),
        (["2026-01-01", "2026-01-01 10:00 EST"], "not a date"),
        (["2026-01-01", "10:30"], "has no date"),
        (["1700000000", "2026-01-01"], "not a number"),
        (["2026-01-01 10:00Z", "2026-01-01 10:00"], "no time zone"),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused_with_its_line(cells, message):
    with pytest.raises(ValueError, match=f"line 3: .*{message}"):
        ranks(*cells)


MOMENTS = pd.to_datetime(["2026-03-02", "2025-12-31", "2026-03-02", "2026-01-15"])


@pytest.mark.parametrize(
    "values",
    [
        MOMENTS,
        MOMENTS.tz_localize("Europe/Paris"),
        MOMENTS.to_period("D"),
        MOMENTS - MOMENTS[0],
        MOMENTS.to_numpy(),
        pd.Categorical(MOMENTS),
        [date(m.year, m.month, m.day) for m in MOMENTS],
        pd.array([3, 1, 3, 2], "Int64"),
        np.array([3, 1, 3, 2], np.float32),
        np.array([3, 1, 3, 2]) + 2**62,
        pd.to_datetime(np.array([3, 1, 3, 2]) + 2**60),
    ],
)
def test_python_and_pandas_times_need_no_conversion(values):
    assert ranks_of(pd.DataFrame({"time": values})).tolist() == [2, 0, 2, 1]
    assert ranks_of([(value,) for value in values]).tolist() == [2, 0, 2, 1]
