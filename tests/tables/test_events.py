"""`Graph.from_events` against a literal count of who had what before what."""

import io
import json
from collections import Counter
from datetime import date, time
from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqmax._tables import precedence
from seqmax.objectives import Graph

LOG = [(1, 10, 100), (1, 20, 200), (2, 20, 100), (2, 10, 300), (10, 10, 100), (10, 20, 500)]


def naive_weights(log, min_item_count, user_count, ties, acyclic, window, smoothing):
    histories = {}
    for user, item, when in sorted(log, key=lambda event: (event[0], event[2])):
        histories.setdefault(user, {}).setdefault(item, when)
    popularity = Counter(item for history in histories.values() for item in history)
    kept = [
        [e for e in h.items() if popularity[e[0]] >= min_item_count] for h in histories.values()
    ]
    low, high = user_count or (1, len(log))
    kept = [history for history in kept if low <= len(history) <= high]
    users_of = Counter(item for history in kept for item, _ in history)
    order = list(users_of)
    weights = Counter({(i, i): count / (len(kept) + smoothing) for i, count in users_of.items()})
    for history in kept:
        for at, (first, when) in enumerate(history):
            later = [item for item, then in history[at + 1 :] if ties == "file" or then > when]
            for second in later[:window]:
                if not acyclic or order.index(first) < order.index(second):
                    weights[first, second] += 1 / (users_of[first] + smoothing)
    return order, weights


def assert_same(graph, other):
    assert [str(item) for item in graph.items] == [str(item) for item in other.items]
    pairs = list(permutations(range(len(graph.items)), 2))
    assert graph.evaluate(pairs).tolist() == other.evaluate(pairs).tolist()


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(st.integers(8, 12), st.sampled_from("abcde"), st.integers(0, 5)),
        min_size=4,
        max_size=30,
    ),
    st.fixed_dictionaries(
        {
            "min_item_count": st.integers(1, 3),
            "user_count": st.sampled_from([None, (2, 3), (1, 4)]),
            "ties": st.sampled_from(["ignore", "file"]),
            "acyclic": st.booleans(),
            "window": st.sampled_from([None, 1, 2]),
            "smoothing": st.sampled_from([0, 20, 0.5]),
        }
    ),
)
def test_weights_equal_a_literal_count(log, options):
    order, weights = naive_weights(log, **options)
    if not order:
        with pytest.raises(ValueError, match="leaves nothing"):
            Graph.from_events(log, **options)
        return
    graph = Graph.from_events(log, **options)
    assert list(graph.items) == (order if options["acyclic"] else sorted(order))
    for a in order:
        assert graph([a]) == pytest.approx(weights[a, a])
    for a, b in permutations(order, 2):
        assert graph([a, b]) == pytest.approx(weights[a, a] + weights[b, b] + weights[a, b])


def test_many_rare_items_are_counted_like_few_common_ones():
    log = [(user, item, item) for user in range(100) for item in (user, user + 1)]
    assert Graph.from_events(log, smoothing=0)([5, 6]) == pytest.approx(2 / 100 * 2 + 1 / 2)


@pytest.mark.parametrize(
    ("name", "header", "separator"),
    [
        ("ratings.dat", "", "::"),
        ("u.data", "", "\t"),
        ("ratings.csv", "userId,movieId,rating,timestamp\r\n", ","),
    ],
)
@pytest.mark.parametrize("acyclic", [False, True])
def test_movielens_files_are_read_as_distributed(tmp_path, name, header, separator, acyclic):
    rows = [separator.join(map(str, (user, item, 4, when))) for user, item, when in LOG[::-1]]
    (tmp_path / name).write_text(header + "\n".join(rows) + "\n")
    graph = Graph.from_events(tmp_path / name, acyclic=acyclic)
    assert graph.items == ("10", "20")
    assert_same(graph, Graph.from_events(LOG, acyclic=acyclic))


def test_frames_and_records_give_the_graph_of_plain_rows():
    frame = pd.DataFrame(LOG, columns=["User ID", "item", "timestamp"])
    renamed = frame.set_axis(["a", "b", "c"], axis=1)
    for graph in (
        Graph.from_events(frame),
        Graph.from_events(frame.set_index("timestamp")),
        Graph.from_events(frame.to_dict("records")),
        Graph.from_events(pd.DataFrame(LOG)),
        Graph.from_events(np.array(LOG)),
        Graph.from_events(iter(LOG)),
        Graph.from_events(renamed, user="a", item="b", time="c"),
    ):
        assert [type(item) for item in graph.items] == [int, int]
        assert_same(graph, Graph.from_events(LOG))


def test_a_date_and_a_clock_may_be_separate_columns():
    text = "user,item,date,time\nu,b,2026-01-01,10:00\nu,a,2026-01-01,9:00\nu,c,2026-01-02,8:00\n"
    graph = Graph.from_events(io.StringIO(text), time=("date", "time"))
    assert_same(graph, Graph.from_events([("u", "a", 1), ("u", "b", 2), ("u", "c", 3)]))
    with pytest.raises(ValueError, match="'date' and 'time' could each be"):
        Graph.from_events(io.StringIO(text))


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT, " "])
@pytest.mark.parametrize("column", range(3))
def test_a_missing_value_is_refused_with_its_row(gap, column):
    rows = [list(event) for event in LOG]
    rows[3][column] = gap
    for table in (rows, pd.DataFrame(rows, columns=["user", "item", "time"])):
        with pytest.raises(ValueError, match=r"row 3: the cell .* is empty"):
            Graph.from_events(table)


@pytest.mark.parametrize(
    "option",
    [
        {"min_item_count": 1.5},
        {"min_item_count": 99},
        {"user_count": 3},
        {"user_count": (3, 2)},
        {"user_count": (5, None)},
        {"window": 0},
        {"ties": "first"},
        {"smoothing": -1},
        {"smoothing": np.nan},
        {"smoothing": "20"},
        {"date_order": "ydm"},
        {"combine": "product"},
        {"user": "who"},
        {"header": "yes"},
        {"empty": "drop"},
        {"missing": 0},
        {"time": (0, 1, 2)},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        Graph.from_events(LOG, **option)


def test_a_log_too_large_to_pair_up_is_refused():
    with pytest.raises(ValueError, match=r"4,999,950,000 pairs.*`window=\d+`.*min_item_count"):
        Graph.from_events([("robot", page, page) for page in range(100_000)])


def test_the_suggested_window_is_accepted(monkeypatch):
    monkeypatch.setattr(precedence, "MAX_EDGES", 600)
    log = [("robot", page, page) for page in range(100)]
    with pytest.raises(ValueError, match="`window=5`"):
        Graph.from_events(log)
    graph = Graph.from_events(log, window=5)
    assert graph([0, 5]) > graph([0, 6])


def test_movielens_small_has_its_known_value(data):
    graph = Graph.from_events(data / "movielens-small" / "ratings.csv", min_item_count=100)
    assert len(graph.items) == 138
    assert graph(["296", "356", "318", "593", "2571"]) == pytest.approx(5.449065, abs=1e-6)


def from_text(text, **options):
    return Graph.from_events(io.StringIO(text), **options)


@pytest.mark.parametrize("days", ["datetime64[s]", "datetime64[ns, UTC]", "date32[pyarrow]"])
@pytest.mark.parametrize("clocks", [list, pd.to_timedelta, lambda c: map(time.fromisoformat, c)])
def test_typed_dates_and_clocks_are_joined_too(days, clocks):
    frame = pd.DataFrame({"user": "u", "item": list("cba")})
    frame["day"] = pd.Series([date(2026, 1, 2), date(2026, 1, 1), date(2026, 1, 1)], dtype=days)
    frame["clock"] = list(clocks(["08:00:00", "10:00:00", "09:00:00"]))
    expected = Graph.from_events([("u", "a", 1), ("u", "b", 2), ("u", "c", 3)])
    for table in (frame, io.BytesIO(frame.to_parquet())):
        assert_same(Graph.from_events(table, time=("day", "clock")), expected)


def test_a_log_without_a_header_has_its_columns_chosen_by_position():
    text = "".join(f"U{user},{item},5.0,{when}\n" for user, item, when in LOG)
    with pytest.raises(ValueError, match=r"no header .* by position"):
        from_text(text)
    assert_same(from_text(text, user=0, item=1, time=3), Graph.from_events(LOG))
    rows = [(when, "", item, user) for user, item, when in LOG]
    assert_same(Graph.from_events(rows, user=3, item=2, time=0), Graph.from_events(LOG))


def test_the_order_of_the_rows_may_stand_for_time():
    text = "user,item\n" + "".join(f"{user},{item}\n" for user, item, _ in LOG)
    with pytest.raises(ValueError, match="`time=False`"):
        from_text(text)
    assert_same(from_text(text, time=False), Graph.from_events(LOG))


def test_a_log_may_be_one_persons():
    plays = [{"endTime": f"2020-01-01 1{at}:00", "trackName": t} for at, t in enumerate("bca")]
    with pytest.raises(ValueError, match=r"JSON.*`user=False`"):
        from_text(json.dumps(plays))
    expected = Graph.from_events([(0, "b", 0), (0, "c", 1), (0, "a", 2)])
    assert_same(from_text(json.dumps(plays), user=False), expected)


def test_rows_with_an_empty_cell_are_left_out_on_request():
    gaps = [(None, 30, 1), (1, np.nan, 2), (2, 40, None)]
    frame = pd.DataFrame(gaps + LOG, columns=["user", "item", "time"])
    for table in (gaps + LOG, io.BytesIO(frame.to_parquet())):
        assert_same(Graph.from_events(table, empty="skip"), Graph.from_events(LOG))


def test_missing_users_do_not_become_one_user():
    text = "sessionId;userId;itemId;time\n1;NA;a;1\n2;NA;b;2\n3;77;a;3\n"
    with pytest.raises(ValueError, match=r"line 2: 'NA' .* missing value.*`user='sessionId'`"):
        from_text(text)
    assert from_text(text, missing="NA", empty="skip").items == ("a",)
    assert from_text(text, user="sessionId", smoothing=0)(["a", "b"]) == 1
    assert from_text(text, missing="", smoothing=0)(["a", "b"]) == 2


def test_two_artists_tracks_of_one_name_are_pointed_out():
    text = "user,time,artist,track\nu,1,A,Intro\nu,2,B,Intro\n"
    with pytest.warns(UserWarning, match=r"line 3: .*`item=\('artist', 'track'\)`"):
        from_text(text)
    assert from_text(text, item=("artist", "track")).items == ("A:Intro", "B:Intro")


def test_a_first_event_with_an_odd_id_is_no_header():
    text = "A1,B01X,5.0,1400000000\nA1,0132793040,4.0,1400000100\nA2,0321732944,3.0,1400000200"
    assert len(from_text(text, user=0, item=1, time=3).items) == 3


def test_a_bare_list_of_titles_keeps_their_spaces():
    graph = from_text("Help\nRed Sky\nOld Road", user=False, time=False, header=False)
    assert graph.items == ("Help", "Old Road", "Red Sky")


def test_long_ids_beside_a_null_stay_apart():
    table = pa.table({"user": [1, 1, 1], "item": [2**60 + 1, 2**60 + 2, None], "time": [1, 2, 3]})
    assert Graph.from_events(table, empty="skip").items == (2**60 + 1, 2**60 + 2)
