from pathlib import Path

import pytest


@pytest.mark.parametrize("file", ["t.csv", "t.parquet"])
def test_the_table_reads_back_with_no_option(run, file):
    Path("plots.csv").write_text("name,x,y\nQuay,5,1\nMill,11,0\n")
    Path("built.csv").write_text("id\na\n")
    assert run(f"trips NET --length-unit km --sites plots.csv --existing built.csv -o {file}").code == 0
    direct = run("solve NET -k 1 --sites plots.csv --existing built.csv --json").json
    again = run(f"solve {file} --matrix -k 1 --existing built.csv --json")
    assert (again.json["cost"], again.json["mean_trip"]) == (direct["cost"], direct["mean_trip"])
    assert again.json["length_unit"] == "km" and "Warning" not in again.err
    assert again.json["centers"] == [{"vertex": direct["centers"][0]["name"]}]


def test_a_client_out_of_reach_keeps_its_rows(run):
    Path("edges.csv").write_text("source,target,length\na,b,4\nc,d,2\n")
    Path("plots.csv").write_text("id\na\n")
    run("trips NET --sites plots.csv -o t.csv")
    assert Path("t.csv").read_text() == "client,site,length,weight\na,a,0.0,1\nb,a,4.0,3\nc,a,,1\nd,a,,1\n"


@pytest.mark.parametrize(
    ("options", "cause"), [("", "-o trips.csv"), ("-o t.png", ".parquet"), ("-o nodes.csv", "input")]
)
def test_refusals(run, options, cause):
    done = run(f"trips NET {options}")
    assert done.code == 2 and cause in done.err
