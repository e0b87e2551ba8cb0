"""The constraints of `seqmax solve`. All tables are made up."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from seqmax._command import main

# With 5 to spend: b and c cover six elements. Greedy by gain for cost would take d first.
COVERS = {"a": "12345", "b": "123", "c": "678", "d": "19"}
COSTS = {"a": 5, "b": 2.5, "c": 2.5, "d": 1}
TEAMS = {"a": "red", "b": "blue", "c": "blue", "d": ""}


@pytest.fixture(autouse=True)
def _tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pairs = [(item, element) for item, elements in COVERS.items() for element in elements]
    tables = {
        "covers": ["item,element", *(f"{item},{element}" for item, element in pairs)],
        "wide": [
            "item,element,minutes,team",
            *(f"{i},{e},{COSTS[i]},{TEAMS[i]}" for i, e in pairs),
        ],
        "items": ["id,cost,team", *(f"{i},{COSTS[i]},{TEAMS[i]}" for i in "dcba"), "z,1,red"],
        "edges": ["from,to,weight", "a,b,9", "b,c,2", "d,b,1"],
        "log": ["user,item,time,price", "1,a,1,5", "1,b,2,2", "2,a,1,5", "2,c,2,1", "2,b,3,2"],
    }
    for name, lines in tables.items():
        Path(f"{name}.csv").write_text("\n".join(lines) + "\n")


def run(arguments, capsys, status=0):
    assert main(["solve", *arguments.split()]) == status
    return capsys.readouterr()


@pytest.mark.parametrize(
    ("arguments", "items", "used"),
    [
        ("coverage covers.csv --budget 5 --costs items.csv", "bc", 5),
        ("coverage wide.csv --budget 5 --cost minutes", "bc", 5),
        ("coverage wide.csv --budget 5 --cost minutes -k 1", "a", 5),
        ("coverage wide.csv --budget 4 --cost minutes --include b", "bd", 3.5),
        ("coverage wide.csv --budget 5 --cost minutes --discount 0.5", "a", 5),
        ("coverage wide.csv --budget 4 --cost minutes --method greedy", "cd", 3.5),
        ("coverage covers.csv --budget 6 --costs items.csv --quota team=1 --exclude a", "cd", 3.5),
        ("coverage covers.csv --budget 7.5 --costs items.csv --quota team=1..", "ac", 7.5),
        ("graph edges.csv --budget 6 --costs items.csv --costs-id id --cost cost", "bcd", 6),
        ("events log.csv --budget 3 --cost price", "bc", 3),
    ],
)
def test_a_budget_takes_its_costs_from_a_column_or_a_second_table(arguments, items, used, capsys):
    answer = json.loads(run(f"{arguments} --json", capsys).out)
    assert "".join(sorted(answer["sequence"])) == items
    assert answer["budgets"][0][0] == used


def test_a_quota_needs_no_budget_and_leaves_empty_cells_free(capsys):
    out = run("coverage wide.csv -k 4 --quota team=0..0 --json", capsys).out
    assert json.loads(out)["sequence"] == ["d"]


def test_the_list_says_how_much_of_the_budget_is_used(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("wide.csv").read_bytes())))
    assert (
        "Budget: 3.5 of 4 used (87.5%)." in run("coverage - --budget 4 --cost minutes", capsys).out
    )


@pytest.mark.parametrize(
    ("arguments", "costs", "message"),
    [
        ("coverage covers.csv", "", "required: -k"),
        ("coverage covers.csv --budget 5", "", "--budget needs the items' costs"),
        ("coverage covers.csv --budget -1 --cost x", "", "expected a number"),
        ("coverage covers.csv -k 2 --cost x", "", "--cost needs --budget"),
        ("coverage covers.csv -k 2 --quota team", "", "expected COLUMN=N"),
        ("coverage covers.csv -k 2 --quota team=1", "", "no column 'team'"),
        ("coverage wide.csv --budget 5 --cost minutes --discount linear", "", "needs -k"),
        ("graph edges.csv --budget 5 --cost weight", "", "need --costs"),
        ("coverage covers.csv -k 2 --include e", "", "--include: there is no item 'e'"),
        ("coverage wide.csv --budget 5 --cost minutes --include a d", "", "more than the budget"),
        ("coverage wide.csv -k 2 --include a --method greedy", "", "cannot obey"),
        (
            "coverage covers.csv --budget 5 --costs own.csv",
            "a,1\nb,1\nc,1",
            "no row for the item 'd'",
        ),
        ("coverage covers.csv --budget 5 --costs own.csv", "a,1\nb,-1", "line 3: '-1' in column"),
        ("coverage covers.csv --budget 5 --costs own.csv", "a,1\nb,", "line 3: the cell"),
        ("coverage covers.csv --budget 5 --costs own.csv", "a,1\na,2", "but 1.0 on line 2"),
        ("coverage covers.csv --budget 5 --costs own.csv --output own.csv", "", "already in use"),
    ],
)
def test_bad_constraints_are_refused_with_the_cause(arguments, costs, message, capsys):
    Path("own.csv").write_text(f"item,cost\n{costs}\n")
    assert message in run(arguments, capsys, status=2).err


def chosen(arguments, capsys):
    printed = run(f"{arguments} --json", capsys)
    return sorted(json.loads(printed.out)["sequence"]), printed.err


def test_a_guessed_column_of_costs_is_named(capsys):
    Path("costs.csv").write_text("item,size,runtime\na,1,9\nb,9,1\nc,9,1\nd,9,9\n")
    arguments = "coverage covers.csv --costs costs.csv --budget 2"
    assert "'size' is taken for the cost" in chosen(arguments, capsys)[1]
    assert chosen(f"{arguments} --cost runtime", capsys) == (["b", "c"], "")


def test_groups_get_the_notes_that_items_get(capsys):
    Path("areas.csv").write_text("item,area\na,login\nb,LOGIN\nc,cart\nd,cart\n")
    told = chosen("coverage covers.csv --costs areas.csv -k 3 --quota area=1", capsys)[1]
    assert "'login' and 'LOGIN' count as different" in told


@pytest.mark.parametrize("limit", ["300", "5:00", "0:05:00"])
def test_costs_may_be_minutes_and_seconds(capsys, limit):
    Path("costs.csv").write_text("item,duration\na,3:45\nb,1:20\nc,1:15\nd,1:00:00\n")
    assert chosen(f"coverage covers.csv --costs costs.csv --budget {limit}", capsys)[0] == [
        "a",
        "c",
    ]


def test_functions_may_be_the_elements(capsys):
    rows = "a,x.py,load\na,x.py,save\nb,y.py,send\nc,x.py,load\n"
    Path("calls.csv").write_text(f"test,file,function\n{rows}")
    assert chosen("coverage calls.csv -k 2", capsys)[0] == ["a", "b"]


def test_a_budget_that_is_a_time_says_how_it_takes_bare_costs(capsys):
    assert (
        "'minutes' is taken to be in seconds"
        in chosen("coverage wide.csv --budget 5:00 --cost minutes", capsys)[1]
    )


@pytest.mark.parametrize(
    ("costs", "limit"),
    [(np.full(4, 0.1, "f4"), "0.2"), (pd.to_timedelta([150] * 4, unit="s"), "5:00")],
)
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_costs_are_taken_as_pandas_writes_them(capsys, costs, limit, suffix):
    frame = pd.DataFrame({"item": list("abcd"), "cost": costs})
    getattr(frame, f"to_{suffix}")(f"costs.{suffix}", index=False)
    arguments = f"coverage covers.csv --costs costs.{suffix} --budget {limit}"
    assert chosen(arguments, capsys)[0] == ["a", "c"]


def test_a_guessed_column_with_an_unusual_name_is_named(capsys):
    Path("costs.csv").write_text("item,effort\na,1\nb,9\nc,9\nd,9\n")
    told = chosen("coverage covers.csv --costs costs.csv --budget 2", capsys)[1]
    assert "'effort' is taken for the cost" in told
    Path("links.csv").write_text("from,to,count,score\na,b,1,2\n")
    assert "'score' is taken for the weight" in chosen("graph links.csv -k 2", capsys)[1]


def test_costs_without_rows_are_refused_beside_a_time_too(capsys):
    Path("costs.csv").write_text("item,seconds\n")
    told = run("coverage covers.csv --costs costs.csv --budget 5:00", capsys, status=2).err
    assert "has no row for the item" in told
