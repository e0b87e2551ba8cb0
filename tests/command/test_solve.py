"""`seqmax solve`, as a user runs it."""

import csv
import functools
import io
import json
import math
import os
import re
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pytest

import seqmax
from seqmax._command import main
from seqmax._solvers.by_name import SOLVERS

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CHAIN = "from,to,weight\n007,NA,3\nNA,c,2\n007,007,0.5\nc,d,1\n"
COVERS = "item,element\na,1\na,2\na,3\nb,3\nb,4\nb,5\nb,6\nc,7\n"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("chain.csv").write_text(CHAIN)
    Path("covers.csv").write_text(COVERS)


@pytest.fixture
def solve(capsys):
    def run(arguments, *more, status=0):
        assert main(["solve", *arguments.split(), *more]) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def answer(solve):
    return lambda arguments, *more: json.loads(solve(arguments, *more, "--json").out)


def test_the_list_shows_gain_running_value_gap_and_reason(solve):
    out, err = solve("graph chain.csv -k 3 --method exhaustive")
    lines = out.splitlines()
    assert lines[:7] == [
        "Read 4 edges among 4 items.",
        "",
        "position  item     gain    value",
        "       1  007   0.50000  0.50000",
        "       2  NA    3.00000  3.50000",
        "       3  c     2.00000  5.50000",
        "",
    ]
    assert lines[7] == "Value 5.50000, gap 0% (proved optimal)."
    assert lines[8].startswith("Stopped: ")
    assert err == ""


@pytest.mark.parametrize("method", SOLVERS)
def test_every_method_gives_what_its_function_gives(answer, method):
    graph = seqmax.objectives.Graph.from_edges("chain.csv")
    seeded = {"seed": 5} if method in ("maximize", "gsemo") else {}
    expected = getattr(seqmax, method)(graph, 3, **seeded).to_dict()
    found = answer(f"graph chain.csv -k 3 --seed 5 --method {method}")
    assert found.keys() == expected.keys()
    for field in ("sequence", "value", "seed"):
        assert found[field] == expected[field]


def test_event_options_mean_what_they_do_in_python(answer):
    graph = seqmax.objectives.Graph.from_events(
        "views.csv",
        min_item_count=15,
        user_count=(3, 6),
        window=2,
        ties="file",
        acyclic=True,
        smoothing=3,
        combine="coverage",
    )
    found = answer(
        "events views.csv -k 2 --min-item-count 15 --user-count 3 6 --window 2 --ties file "
        "--acyclic --smoothing 3 --combine coverage"
    )
    assert found["value"] == pytest.approx(max(map(graph, permutations(graph.items, 2))))


def test_an_order_of_three_learns_a_hypergraph(answer):
    triples = seqmax.objectives.Hypergraph.from_events("views.csv", min_item_count=15, min_count=2)
    found = answer("events views.csv -k 3 --min-item-count 15 --order 3 --min-count 2")
    assert found["value"] == pytest.approx(max(map(triples, permutations(triples.items, 3))))


def test_every_row_set_aside_is_counted(solve):
    rows = ["u,a,1", "u,b,2", "u,a,3", "v,a,1", "v,b,2", "v,rare,3", "v,odd,4", "w,a,1"]
    Path("log.csv").write_text("\n".join(["user,item,time", *rows]))
    options = "events log.csv -k 2 --min-item-count 2 --user-count 2 2"
    assert solve(options, "--exclude", "rare").out.splitlines()[:2] == [
        "Read 8 events; using 2 items and 2 users.",
        "Events set aside: 1 repeating a user's item, 2 by --min-item-count, 1 by --user-count.",
    ]
    assert "removed 'rare'" in solve(options, "--prefix", "rare", status=2).err


@pytest.mark.parametrize(
    ("discount", "value"),
    [
        ("none", 7),
        ("linear", 4 + 2 * 2 / 3 + 1 / 3),
        ("log", 4 + 2 / math.log2(3) + 1 / 2),
        ("0.5", 4 + 1 + 0.25),
        ("1,0.25,0.125", 4 + 0.5 + 0.125),
    ],
)
def test_discounts(answer, discount, value):
    assert answer(f"coverage covers.csv -k 3 --discount {discount}")["value"] == pytest.approx(
        value
    )


def test_k_may_be_zero_or_exceed_the_items(solve, answer):
    assert "Value 0.00000" in solve("coverage covers.csv -k 0 --discount linear --plot a.png").out
    assert answer("coverage covers.csv -k 1000000000000 --discount 0.5")["value"] == 5.25


@pytest.mark.parametrize(
    "prefix", [["L07", "L06"], ["L07,L06"], ["Eggs five ways", "Rice, plain and perfect"]]
)
def test_prefix_and_exclude_take_labels_or_titles(answer, prefix):
    found = answer("events views.csv -k 4 --titles lessons.csv --exclude L01 --prefix", *prefix)
    assert found["sequence"][:2] == ["L07", "L06"]
    assert "L01" not in found["sequence"]


def test_standard_input_is_read(answer, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CHAIN.encode("utf-16"))))
    assert answer("graph - -k 2")["sequence"] == ["007", "NA"]


def test_csv_output_keeps_labels_as_text_in_a_spreadsheet(solve):
    Path("odd.csv").write_text("from,to\n=1+1,+a\n+a,-b\n-b,@c\n@c,é\n", "utf-8")
    Path("names.csv").write_text("id,title\né,=SUM(A1)\n", "utf-8")
    solve("graph odd.csv -k 5 --titles names.csv --output out.csv")
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["item"] for row in rows] == ["'=1+1", "'+a", "'-b", "'@c", "é"]
    assert list(rows[-1].values()) == ["5", "é", "1.0", "4.0", "'=SUM(A1)"]


def test_control_characters_do_not_reach_the_terminal(solve):
    Path("odd.csv").write_text("from,to\n\x1b[31mred,b\n")
    assert "\\x1b[31mred" in solve("graph odd.csv -k 2").out


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml")])
def test_the_plot_is_written(solve, name, start):
    solve(f"events views.csv -k 3 --titles lessons.csv --plot {name}")
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required: kind"),
        ("graph chain.csv", "required: -k"),
        ("graph chain.csv -k -1", "-k: expected a whole number"),
        ("graph chain.csv -k 2 --time-limit nan", "--time-limit: expected"),
        ("graph nothing.csv -k 2", "nothing.csv: No such file"),
        ("graph covers.csv -k 2", "name it with --source,"),
        ("graph chain.csv -k 2 --weight cost", "no column 'cost' among 'from', 'to', 'weight'"),
        ("graph chain.csv -k 2 --combine coverage", "line 2: .*--combine coverage takes"),
        ("graph chain.csv -k 2 --prefix 07", "no item '07'; did you mean '007'"),
        ("graph chain.csv -k 1 --prefix 007 c", "prefix"),
        ("graph links.csv -k 2 --method omega", "cycle"),
        ("graph chain.csv -k 2 --output ./chain.csv", "would be overwritten"),
        ("graph chain.csv -k 2 --output no/out.csv", "no folder no"),
        ("graph chain.csv -k 2 --plot out.txt", "must end in"),
        ("events views.csv -k 2 --min-item-count 999", "--min-item-count 999 leaves nothing"),
        ("events dates.csv -k 2", "line 2: .*--date-order dmy or --date-order mdy"),
        ("coverage covers.csv -k 3 --discount 1,0.5", "2 factors, but -k is 3"),
        ("coverage covers.csv -k 2 --discount 0.5,1", "discount"),
        ("coverage covers.csv -k 2 --discount 2", "between 0 and 1"),
    ],
)
def test_an_error_is_one_line(solve, arguments, message):
    Path("dates.csv").write_text("user,item,date\nu,a,03/04/2026\n")
    out, err = solve(arguments, status=2)
    assert out == ""
    assert re.fullmatch(f"seqmax: error: .*{message}.*\n", err)
    assert Path("chain.csv").read_text() == CHAIN


@pytest.mark.filterwarnings("default")
def test_a_note_is_one_line_and_leaves_json_alone(solve):
    out, err = solve("graph chain.csv -k 2 --titles lessons.csv --json")
    assert json.loads(out)["value"] == 3.5
    assert err == "seqmax: note: lessons.csv has no title for any item, such as '007'\n"


def test_ctrl_c_prints_the_best_so_far(solve, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    search = functools.partial(seqmax.gsemo, on_improve=interrupt)
    monkeypatch.setitem(SOLVERS, "maximize", search)
    out, err = solve("graph chain.csv -k 3 --prefix 007 --json", status=130)
    assert json.loads(out)["sequence"][0] == "007"
    assert err == "seqmax: interrupted\n"


def test_a_closed_pipe_is_quiet_and_the_files_are_still_written():
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [sys.executable, "-m", "seqmax", "solve", "graph", "chain.csv", "-k", "2"]
    done = subprocess.run([*command, "--output", "o.csv"], stdout=write_end, stderr=subprocess.PIPE)
    os.close(write_end)
    assert (done.returncode, done.stderr) == (141, b"")
    assert Path("o.csv").read_text().splitlines()[1] == "1,007,0.5,0.5"


def test_files_are_written_without_any_standard_output(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["solve", "graph", "chain.csv", "-k", "2", "--output", "o.csv"]) == 0
    assert Path("o.csv").read_text().splitlines()[2] == "2,NA,3.0,3.5"


def test_version_loads_nothing_heavy():
    code = (
        "import sys; from seqmax._command import main; main(['--version']);"
        "print(*{'pandas', 'scipy', 'matplotlib'} & sys.modules.keys())"
    )
    out = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert out.split() == ["seqmax", seqmax.__version__]


def test_movielens_small_gives_ten_titles_worth_at_least_every_baseline(solve, data):
    ratings, movies = (data / "movielens-small" / name for name in ("ratings.csv", "movies.csv"))
    solve("events -k 10 --min-item-count 100 --output o.csv", str(ratings), "--titles", str(movies))
    rows = list(csv.DictReader(Path("o.csv").read_text("utf-8-sig").splitlines()))
    assert len({row["title"] for row in rows if row["title"]}) == 10
    graph = seqmax.objectives.Graph.from_events(ratings, min_item_count=100)
    for baseline in (seqmax.greedy, seqmax.generalized_greedy, seqmax.sequence_greedy):
        assert float(rows[-1]["value"]) >= baseline(graph, 10).value - 1e-9


@pytest.mark.parametrize(
    ("kind", "text", "advice", "value"),
    [
        ("graph", "from,to\na,b\na,b\n", "--repeated sum", 2),
        ("graph", "from,to\na,b\n,c\n", "--empty skip", 1),
        ("graph", "from,to,direction\na,b,north\n", "--directed", 1),
        ("graph", "u v 3\nv w 2\n", "--no-header", 3),
        ("coverage", "test,a,b,tag\nt1,5,1,0\nt2,0,0,1\n", "--matrix", 3),
        ("coverage", "test,file,line\nt,a,main\nt,b,main\n", "--element file --element line", 2),
        ("events", "item,time\na,1\nb,2\n", "--no-user", 3 / 21),
        ("events", "user,item\nu,a\nu,b\n", "--no-time", 3 / 21),
        ("events", "user,item,time\nNA,a,1\n7,b,2\n", "--missing NA --empty skip", 1 / 21),
    ],
)
def test_the_advice_in_a_message_works(tmp_path, capsys, kind, text, advice, value):
    (tmp_path / "table").write_text(text)
    command = ["solve", kind, str(tmp_path / "table"), "-k", "2", "--json"]
    main(command)
    assert advice in capsys.readouterr().err
    assert main([*command, *advice.split()]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["value"], printed.err) == (pytest.approx(value), "")
