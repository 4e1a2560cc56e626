"""Files of sites and facilities as people keep them."""

from pathlib import Path

import pytest


def save(**files):
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n")


@pytest.mark.parametrize("line", ["evaluate NET --centers", "solve NET -k 0 --existing"])
@pytest.mark.parametrize(("capacity", "due"), [("beds", [6, None]), ("3", [6, 3])])
def test_facilities_at_one_place_add_their_capacities(run, line, capacity, due):
    save(built="id,name,beds / b,Ward,3 / b,Annex,3 / d,Lodge,unlimited")
    result = run(f"{line} built.csv --capacity {capacity} --json")
    assert result.json["capacities"] == due and "row 3 is at the same place as row 2" in result.err


def test_of_sites_at_one_place_the_larger_counts(run):
    save(plots="id,beds / b,6 / b,2")
    assert run("solve NET --sites plots.csv --capacity beds -k 1 --json").json["capacities"] == [6]


@pytest.mark.parametrize(
    "text",
    [
        *("id,beds / b,4 / d,2 / Total,6", "name,id,beds / Ward,b,4 / Lodge,d,2 / Total,,6"),
        *("name,x,y,beds / Ward,4,0,4 / Lodge,12,0,2 / Sum,,,6", "owner,Clinic,beds / town,b,4 / town,d,2"),
        *(",id,beds / 0,b,4 / 1,d,2", ",,id,beds / 0,0,b,4 / 0,1,d,2", ",beds / b,4 / d,2"),
    ],
)
def test_totals_indexes_and_unusual_names(run, text):
    save(plots=text)
    assert run("solve NET --sites plots.csv --capacity beds -k 2 --json").json["cost"] == 4


@pytest.mark.parametrize(
    "text", [",weight / a,1 / d,2", ",Ward,weight / 0,a,1 / 1,d,2", "name,x,y,weight / p,0,0,1 / q,12,0,2 / Total,,,3"]
)
def test_clients_with_an_index_or_totals(run, text):
    Path("line.geojson").write_text('{"type": "LineString", "coordinates": [[0, 0], [12, 0]]}')
    save(people=text)
    network = "line.geojson --crs EPSG:32633" if "x" in text else "edges.csv"
    assert run(f"solve {network} --nodes people.csv -k 1 --json").json["cost"] == pytest.approx(8)


@pytest.mark.parametrize("network", ["edges.csv", "trips.csv --matrix"])
def test_the_id_option_may_be_meant_for_one_file(run, network):
    save(trips="client,b,c / a,4,10 / d,8,2", people="id,weight / a,1 / d,2", plots="Plot,Was / b,c")
    line = f"solve {network} --nodes people.csv -k 1 --json --id Plot"
    assert run(f"{line} --sites plots.csv").json["cost"] == 16
    assert "no column 'Plot'" in run(line).err


@pytest.mark.parametrize(
    ("column", "open", "shut"),
    [("STATUS", "OPEN", "CLOSED"), ("status", "", "Non-functional"), ("active", "1", "0"), ("is_closed", "no", "yes")],
)
def test_closed_facilities_serve_nobody(run, column, open, shut):
    save(built=f"id,{column} / a,{open} / d,{shut}")
    result = run("solve edges.csv --existing built.csv -k 0 --json")
    assert result.json["cost"] == 12 and f"row 3, column '{column}'" in result.err
    save(built=f"id,remark / a,{open} / d,{shut}")
    assert run("solve edges.csv --existing built.csv -k 0 --json").json["cost"] == 4


@pytest.mark.parametrize(
    ("option", "column", "usual", "odd"),
    [
        *(("sites", "existing", "N", "Y"), ("sites", "required", "0", "1"), ("sites", "type", "new", "Existing")),
        *(("sites", "status", "ok", "closed"), ("sites", "eligible", "yes", "no"), ("sites", "capacity", "5", "7")),
        *(
            ("existing", "status", "open", "planned"),
            ("existing", "CloseDate", "", "2019-01-31"),
            ("nodes", "is_candidate", "true", "false"),
        ),
    ],
)
def test_columns_that_would_change_the_question_are_named(run, option, column, usual, odd):
    save(places=f"id,weight,{column} / a,1,{usual} / b,1,{usual} / c,1,{usual} / d,1,{odd}")
    line = f"solve edges.csv --{option} places.csv -k 1 --json"
    assert f"column '{column}'" in run(line).err
    save(places=f"id,weight,{column} / a,1, / b,1, / c,1, / d,1,")
    assert f"'{column}'" not in run(line).err


def test_closed_edges_are_named(run):
    save(roads="from,to,km,status / a,b,1,open / b,c,1,closed")
    assert "row 3, column 'status'" in run("solve roads.csv -k 1 --json").err


@pytest.mark.parametrize("line", ["solve NET -k 0 --existing", "evaluate NET --centers"])
def test_no_center_is_left_out_for_being_far(run, line):
    save(built="x,y / 0,0 / 12,3")
    result = run(f"{line} built.csv --max-snap 2")
    assert result.code == 2 and "row 3: the center is 3 map units from the network" in result.err
    assert run(f"{line} built.csv --max-snap 3 --json").json["cost"] == 12


def test_snapping_is_a_note_and_no_warning(run):
    save(built="x,y / 1,0")
    assert "Note: The points of built.csv" in run("evaluate NET --centers built.csv").err
    assert not run("evaluate NET --centers built.csv --quiet").err


@pytest.mark.parametrize(
    "text",
    [
        *(",zone,s,t / 0,a,4,5 / 1,b,9,6", ",Ward,s,t / 1,a,4,5 / 2,b,9,6", ",s,t / a,4,5 / b,9,6"),
        ",origin,destination,value / 0,a,s,4 / 1,a,t,5 / 2,b,s,9 / 3,b,t,6",
        "origin,destination,minutes / a,s,4 / a,t,5 / b,s,9 / b,t,6 / Total,,24",
        "origin,destination,minutes,status / a,s,4,OK / a,t,5,OK / b,s,0,ZERO_RESULTS / b,t,6,OK",
    ],
)
def test_matrices_with_row_numbers_totals_or_a_status(run, text):
    save(trips=text, people=",Ward,pop / 0,a,1 / 1,b,2")
    assert run("solve trips.csv --matrix --nodes people.csv -k 1 --json").json["cost"] == 12


def test_doubtful_sites_of_a_wide_matrix_are_named(run):
    save(trips=",tract,s,Total / 0,1,4,4 / 1,2,9,9")
    said = run("solve trips.csv --matrix -k 1 --json").err
    assert "'tract' as a site" in said and "'Total' counts as a site" in said
    assert run("solve trips.csv --matrix -k 1 --source tract --json").json["cost"] == 9
