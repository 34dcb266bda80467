import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.data import cells
from macrorisk.data.user_files import read_observables, read_table
from macrorisk.errors import DataError

NAMES = ["growth", "rate"]
DATES = [
    "{y}Q{q}",
    "{y}:Q{q}",
    "{y}-q{q}",
    "Q{q} {y}",
    "{y}-T{q}",
    "{y}:{q}",
    "{y}-{m:02}-01",
    "{y}-{m:02}-01 00:00:00",
    "{y}/{m}/1",
    "{m}/1/{y}",
    "1/{m}/{y}",
    "01.{m:02}.{y}",
    "{y}-{last:02}-30",
    "1-{name}-{y}",
    "{name} {y}",
    "{y}{m:02}",
    "{decimal}",
]


def written(quarter, spelling):
    month = 3 * quarter.quarter - 2
    return spelling.format(
        y=quarter.year,
        q=quarter.quarter,
        m=month,
        last=month + 2,
        name=quarter.start_time.strftime("%b"),
        decimal=quarter.year + (quarter.quarter - 1) / 4,
    )


@pytest.fixture
def read(tmp_path):
    def read(text, names=NAMES):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return read_observables(tmp_path / "data.csv", names)

    return read


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    first=st.integers(-80, 200),
    values=st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(0.01, 0.9)), min_size=5, max_size=9),
    spelling=st.sampled_from(DATES),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac-roman"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    order=st.sampled_from([1, -1]),
    notes=st.booleans(),
)
def test_every_way_of_saving_gives_the_same_data(
    tmp_path_factory, first, values, spelling, marks, encoding, newline, case, order, notes
):
    quarters = pd.period_range(pd.Period("1970Q1") + first, periods=len(values), name="quarter")
    rows = [
        marks[0].join([written(quarter, spelling), *(repr(value).replace(".", marks[1]) for value in row)])
        for quarter, row in zip(quarters, values, strict=True)
    ]
    lines = [case(marks[0].join(["date", *NAMES])), *rows[::order]]
    if notes:
        lines = ["Données trimestrielles, 2024", "", *lines, "", "Source: BEA; revised in 2023"]
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    path.write_bytes(newline.join(lines).encode(encoding))
    expected = pd.DataFrame(values, quarters, NAMES)
    pd.testing.assert_frame_equal(read_observables(path, NAMES), expected, check_exact=True)


def test_a_workbook_is_searched_for_the_sheet_with_the_data(tmp_path):
    data = pd.DataFrame({"Rate": [1.5, None, 3.0], "Growth": [4, 5, 6]})
    data.index = pd.date_range("1986-01-01", periods=3, freq="QS")
    with pd.ExcelWriter(tmp_path / "data.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"About": ["growth is real"]}).to_excel(book, sheet_name="Notes")
        data.to_excel(book, sheet_name="Data", startrow=2, startcol=1)
    found = read_observables(tmp_path / "data.xlsx", NAMES)
    np.testing.assert_array_equal(found, [[4, 1.5], [5, np.nan], [6, 3]])
    assert str(found.index[-1]) == "1986Q3"


@pytest.mark.parametrize(
    "text",
    [
        "growth,rate\n1,2\n3,4\n",
        "quarter,growth,rate\n2,3,4\n1,1,2\n",
        ",growth,rate\n0,1,2\n1,3,4\n",
        "growth rate\n1  2\n3  4\n",
        "year,quarter,growth,rate\n1987,1,3,4\n1986,4,1,2\n",
        "growth,rate,country,when\n3,4,US,1987Q1\n1,2,US,1986Q4\n",
        "date,growth,rate\n,percent,percent\n1986Q4,1,2\n1987Q1,3,4\n",
    ],
)
def test_dates_are_optional_and_may_sit_anywhere(read, text):
    assert read(text).to_numpy().tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1986Q1,1,2\n1986Q1,1,2\n1986Q2,1,2", "more than one row for 1986Q1"),
        ("1986Q1,1,2\n1986Q2,1,2\n1987Q1,1,2", "no row for 1986Q3, 1986Q4"),
        ("1986-01-01,1,2\n1986-02-01,1,2", "monthly"),
        ("1986Q1,1,2\n1986Q2,1,2\n1986Q5,1,2", "row 4 has '1986Q5' for a date"),
        ("1986Q1,1,2\n1986Q2,1,2\n,1,2", "row 4 has no date"),
        ("1986Q1,1,2%\n1986Q2,1,2%", "row 2 has '2%' under rate"),
        ("1986Q1,1,2\n1986Q2,1,inf", "row 3 has 'inf'"),
        ("1986Q1,1,5,2,5\n1986Q2,1,5,2,5", "more values than the header"),
        ('1986Q1,"1,234",2\n1986Q2,"1,235",2', "decimals or thousands"),
        ('1986Q1,"1,25",2.5\n1986Q2,1,2', "mixes decimal points"),
        ("1986Q1,1,\n1986Q2,1,NA", "rate has no values"),
        ("1,1,2\n2,1,2\n4,1,2", "jump from 2 to 4"),
        ("", "no observations"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(read, rows, message):
    with pytest.raises(DataError, match=f"data.csv cannot be used: .*{message}"):
        read(f"date,growth,rate\n{rows}\n")


def test_a_missing_column_suggests_the_nearest(read):
    with pytest.raises(DataError, match=r"unknown column 'rate'\. Did you mean 'rates'"):
        read("date,growth,rates\n1986Q1,1,2\n")


def test_days_and_months_that_could_be_swapped_are_refused(tmp_path):
    (tmp_path / "daily.csv").write_text("date,x\n1/1/2020,1\n2/1/2020,2\n3/1/2020,3\n")
    with pytest.raises(DataError, match="month first or as day first"):
        read_table(tmp_path / "daily.csv")


def test_a_file_beyond_the_limit_is_refused_with_its_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2 * cells.MAX_FILE_BYTES)
    with pytest.raises(DataError, match="has 100 MB, and the limit is 50 MB"):
        read_observables(tmp_path / "huge.csv", NAMES)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("names", [NAMES, NAMES[:1]])
def test_empty_rows_of_an_undated_file_are_missing_quarters(tmp_path, names, suffix):
    data = pd.DataFrame(
        {"growth": [3.0, None, 3.2, None, None, -2.0], "rate": [2.5, None, 3, None, None, 1]}
    )[names]
    (data.to_csv if suffix == ".csv" else data.to_excel)(tmp_path / f"data{suffix}", index=False)
    found = read_observables(tmp_path / f"data{suffix}", names)
    np.testing.assert_array_equal(found, data)
    assert found.index.tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("growth\n1\n\n2\n3\n\n", [1, np.nan, 2, 3]),
        ("growth\n1\n\n2\n", [1, np.nan, 2]),
        ("growth\n\n1\n\n2\n\n3\n\n", [1, 2, 3]),
        ("growth,rate\n1,0\n\n2,0\n,\n3,0\n,\n,\n", [1, 2, np.nan, 3]),
        ("date,growth\n1986Q1,1\n,\n1986Q2,2\n", [1, 2]),
    ],
)
def test_a_blank_line_is_a_quarter_only_where_an_empty_row_looks_so(read, text, expected):
    np.testing.assert_array_equal(read(text, ["growth"])["growth"], expected)


def test_an_exact_name_comes_first_and_no_column_serves_twice(read):
    assert read("R,r\n1,2\n", ["r", "R"]).iloc[0].to_dict() == {"r": 2, "R": 1}
    assert read("R,r\n1,2\n", ["r"]).iloc[0].to_dict() == {"r": 2}
    assert read("PI,pi\n1,2\n", ["Pi", "pi"]).iloc[0].to_dict() == {"Pi": 1, "pi": 2}
    with pytest.raises(DataError, match="column R cannot be both R and r"):
        read("R,y\n1,2\n", ["r", "R"])
    with pytest.raises(DataError, match="more than one column named Pi"):
        read("PI,pi\n1,2\n", ["Pi"])


def test_no_quarter_of_an_undated_file_is_taken_for_a_comment_or_a_note(read):
    np.testing.assert_array_equal(read("growth,rate\n#N/A,1\n# revised\n2,3\n"), [[np.nan, 1], [2, 3]])
    with pytest.raises(DataError, match="row 2 has '#DIV/0!'"):
        read("growth,rate\n#DIV/0!,1\n2,3\n")
    with pytest.raises(DataError, match="row 3 has 'lost'"):
        read("growth\n1\nlost\n2\n", ["growth"])


def test_a_missing_value_never_shifts_columns_that_spaces_separate(tmp_path):
    path, quarters = tmp_path / "spaces.txt", pd.period_range("1999Q1", periods=3, freq="Q", name="quarter")
    table = pd.DataFrame({"growth": [np.nan, 2.0, 3.0], "rate": [7.0, np.nan, 9.0]}, quarters)
    table.to_csv(path, sep=" ")
    pd.testing.assert_frame_equal(read_observables(path, NAMES), table)
    path.write_text("date    growth  rate\n1999Q1          7.0\n1999Q2  2.0     8.0\n")
    with pytest.raises(DataError, match="row 2 has fewer values"):
        read_observables(path, NAMES)


@pytest.mark.parametrize("header", ["", "Trimestre", "obs"])
def test_labels_with_years_are_read_or_refused_under_any_header(tmp_path, header):
    path = tmp_path / "labels.csv"
    for later, earlier in (("2000-T4", "2000-T3"), ("2000-IV", "2000-III"), ("00Q4", "00Q3")):
        path.write_text(f"{header},growth,rate\n{later},2,0\n{earlier},1,0\n")
        assert read_observables(path, NAMES)["growth"].to_dict() == {
            pd.Period("2000Q3"): 1,
            pd.Period("2000Q4"): 2,
        }
    path.write_text(f"{header},growth,rate\n4. Vj. 2000,2,0\n3. Vj. 2000,1,0\n")
    with pytest.raises(DataError, match="for a date"):
        read_observables(path, NAMES)
