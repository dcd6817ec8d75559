"""Text files as instruments and programs write them: which column, which lines, which unit."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from cirq_dct.signals import read_block, read_signal
from cirq_dct.signals.reading.text_tables import read_cells, read_text

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = [0.5, -1.25, 4.0, 2.5]
DAYS = pd.date_range("2025-03-01", periods=4, name="Day")


def read(text, **options):
    return read_signal(io.BytesIO(text.encode()), **options).tolist()


def rows(form):
    """A line for each sample, with its count n and its value v."""
    return "".join(form.format(n=n, v=v) + "\n" for n, v in enumerate(SAMPLES))


def with_commas(text):
    return text.replace(".", ",")


@pytest.mark.parametrize(
    "text",
    [
        "t,u\n" + rows("{n},{v}mV"),
        rows("{n}.0,{v} kPa"),
        rows("{n}s\t{v}m/s²"),
        rows("{n} ms;{v}"),
        rows("{v}A,{n}"),
        rows("{v},10V"),
        rows("{v} widgets"),
        rows("{v} J"),
        rows("{v:.3E}VDC,+{n}.000SECS,+{n}RDNG"),
        "Nr;Feuchte\n" + with_commas(rows("{n};{v} %RH")),
        "temp\n" + with_commas(rows("{v} °F")),
        "day,price\n" + rows("{n},${v}"),
        "day;price\n" + with_commas(rows("{n};{v} €")),
        "id,sum\n1,$0.50\n2,($1.25)\n3,$4\n4,$2.50",
        "t,u\n0,500mV\n1,-1.25V\n2,0.004kV\n3,2500000 µV",
        "u (V)\n500 mV\n-1.25\n4\n2.5",
        "500 mV\n-1.25 V\n4 V\n2500 mV",
        "reading,unit\n500,mV\n-1.25,V\n4,V\n2.5,V",
        "500m\n-1.25\n0.004k\n2.5",
        "t,share\n0,50%\n1,-125%\n2,400%\n3,250%",
        rows("{n}a,{v}"),
        "t,u\n" + rows("{n},{v} dB(A)"),
        "t,u\n" + rows("{n},{v} *C"),
        "t,u\n" + rows("{n},{v}V rms"),
        rows("{v} 1/s"),
        "1st,0.5\n2nd,-1.25\n3rd,4\n4th,2.5",
    ],
)
def test_values_with_units_are_the_signal_and_their_axis_is_not(text):
    assert read(text) == SAMPLES


@pytest.mark.parametrize(
    ("text", "unit", "place"),
    [
        ("t,u\n" + rows("{n},{v}mV"), "mV", "lines 2 to 5"),
        ("500mV\n1V", "V", "lines 1 to 2"),
        ("Scope\n\nt,u\ns,kV\n" + rows("{n},{v}") + "\nEnd of data", "kV", "lines 5 to 8"),
        ("t,u\n[s],[furlong]\n" + rows("{n},{v}"), "furlong", "lines 3 to 6"),
        ("t (s),U (V)\n" + rows("{n},{v}"), "V", "lines 2 to 5"),
        ("# t U\n# s mA\n" + rows("{n} {v}"), "mA", "lines 3 to 6"),
        ("t/s;p/hPa\n" + rows("{n};{v}"), "hPa", "lines 2 to 5"),
        ("t,sensor_A\n" + rows("{n},{v}"), "", "lines 2 to 5"),
        ("Title,x\nt,V\n" + rows("{n},{v}"), "", "lines 3 to 6"),
        ('name,share (%)\n"a\nb",5%\nc,7%', "", "lines 2 to 4"),
    ],
)
def test_a_column_knows_its_unit_and_lines(text, unit, place):
    series = read_text(text, None, None).columns[-1]
    assert (series.unit, series.place(slice(None))) == (unit, place)


@pytest.mark.parametrize(
    "text",
    [
        "t,u\n0,ERR\n1,ERR\n2,ERR",
        "t,u\n0,ERR\n1,ERR\n2,1.5",
        "t,u\n0,NaN\n1,NaN\n2,NaN",
        "t,u\n0,\n1,\n2,",
        "index;state\n1;low\n2;high\n3;low",
        ",u\n0,low\n1,high",
        "0.0,1.5±0.1\n0.13,2.5±0.1\n0.21,0.5±0.1",
        "0 0x1F\n1 0x2A\n2 0x0B",
        "u,time\n<0.5,0\n<0.25,10\n>9,20",
        "Messung;Wert\n1;1,5 (ca.)\n2;2,5 (ca.)",
        "t,u\n0,np.float64(1.5)\n1,np.float64(2.5)",
        "t,u\n0s,ERR\n1s,ERR",
    ],
)
def test_an_axis_never_stands_in_for_an_unreadable_neighbour(text):
    with pytest.raises(ValueError, match=r"index or a clock.*no number"):
        read(text)


def test_an_axis_is_read_when_asked_for():
    assert read("t,u\n0,ERR\n1,ERR", column="t") == read("t,u\n0,5V\n1,2V", column=1) == [0, 1]
    assert read("t,u\n0,ERR\n1,ERR\n2,ERR\n3,5", column="u", window=(3, 1)) == [5]


@pytest.mark.parametrize(
    "first",
    [
        *("ovf", "NaN%", "k.A.", "*", "½", "Sqrt[2]", "-Pi", "=A1+1", "ÿ1.5", "E-01"),
        *("ERR", "OVLD", "Overflow", "[-inf]", "-nan(ind)", "*******", "<0.01", "1.2.3", "O.5"),
        *(
            "1.5e",
            "1.5x",
            "=1.5",
            "'1.5",
            "0x1F",
            "1.5±0.1",
            "1.5 (est)",
            "Indeterminate",
            "1/2",
            "OVLD V",
        ),
    ],
)
@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("{v}", {}),
        ("u\n{v}", {}),
        ("{n};{v}", {"column": 2}),
        ("time,u\n10:0{n},{v}", {}),
        ("10:0{n}\t{v}", {}),
        ("who,u\nsite {n},{v}", {}),
    ],
)
def test_a_spoilt_first_sample_is_refused_by_its_line(first, form, options):
    *header, form = form.split("\n")
    text = "\n".join([*header, form.format(n=9, v=first), rows(form)])
    with pytest.raises(ValueError, match=f"line {len(header) + 1}: "):
        read(text, **options)


@pytest.mark.parametrize(
    ("first", "value"),
    [
        ("2.5*^-7", 2.5e-7),
        ("2.5`20.*^3", 2500),
        ("0.3750000-120", 0.375e-120),
        ("-0.5+101", -0.5e101),
        ("2.5 × 10⁻³", 0.0025),
        ("2.5x10^3", 2500),
        ("- 2.5", -2.5),
        (" (2.0+-1.0j)", 2 - 1j),
        ("2. + 3.*I", 2 + 3j),
    ],
)
def test_notations_of_programs(first, value):
    assert read(f"{first}\n" + rows("{v}")) == [value, *SAMPLES]


@pytest.mark.parametrize(
    "text",
    [
        "Hill,12\nHeight,340\n\n" + rows("2025-03-0{n} 08:00,{v}"),
        "Hill,12\n" + rows("08:0{n},{v}"),
        "Hill,12\nZeit,Wert\n" + rows("08:0{n},{v}"),
        "Rate,100\nHill,4\n\nanna,0.5\nbob,-1.25\ncarl,4\ndora,2.5",
        "Hill,4\nname,u\nanna,0.5\nbob,-1.25\ncarl,4\ndora,2.5",
        "".join(f"Key {chr(97 + n)}: {n}\n" for n in range(20)) + rows("08:0{n},{v}"),
        "".join(f"Key {chr(97 + n)},{n}\n" for n in range(20)) + "u\n" + rows("{v}"),
        "words\n" * 3000 + rows("{v}"),
        "######\n# Scope\n######\n" + rows("{v}"),
        "4\nvolts\n" + rows("{v}"),
        "44.1 kHz\n" + rows("{v}"),
        "2025 results\n" + rows("{v}"),
        "error\n" + rows("{v}"),
        "quarter,2031\nQ1,0.5\nQ2,-1.25\nQ3,4\nQ4,2.5",
        "Land;2031\nChile;0,5\nPeru;-1,25\nMali;4\nLaos;2,5",
        "date,101\n" + rows("2025-03-0{n},{v}"),
        ",2031\n" + rows("{n},{v}"),
        "min,0.5\nmax,-1.25\nmean,4\nstd,2.5",
        "count,0.5\nmean,-1.25\n25%,4\nmax,2.5",
        "Model A,0.5\nModel B,-1.25\nother,4\nmore,2.5",
        "Station 1,0.5\nStation 2,-1.25\nmine,4\nyours,2.5",
        "run,u\n" + rows("#{n},{v}"),
        rows("#{n} {v}"),
        "#1 is the first run\n" + rows("{v}"),
        "t,u\n0,0.5V\n#1,9V\n2,-1.25V\n3,4V\n4,2.5V",
        "time,u\n08:00,0.5\n08:01,-1.25\ntime,u\n08:02,4\n08:03,2.5",
        rows("08:0{n},{v}") + "Samples,4",
        rows("08:0{n},{v}") + "Logging stopped",
        rows("{v}") + "*** END ***",
        "  u\n-----\n" + rows("{v}") + "(4 rows)",
        "{0.5, -1.25,\n 4., 2.5}",
        "".join(f"Clef {key},4\n" for key in "abcde") + rows("08:0{n},{v}"),
        "Latitude,52.5\nLongitude,13.4\n\n" + rows("S{n},{v}"),
        "Room,12\nFloor,3\n\nash,0.5 V\nelm,-1.25 V\nfir,4 V\noak,2.5 V",
        "Period,0.5,s\n" + rows("S{n},{v}"),
        "2theta\n" + rows("{v}"),
        "dept,staff\n" + rows("Day {n},{v}"),
        pd.Series(SAMPLES, index=[0, 0.1, 0.2, 0.3], name="u").to_csv(),
        *(rows("agree strongly," * count + "{v}") for count in (25, 45, 600)),
        rows("word " * 200 + ",{v}"),
        "[1]  0.50 -1.25  4.00  2.50",
        "# name: u\n# type: matrix\n# rows: 4\n# columns: 1\n" + rows(" {v}"),
        '"x"\n' + rows('"{n}" {v}'),
        'size 5" disk,u\n' + rows('a 3" b,{v}'),
        pd.DataFrame({"u": SAMPLES}).to_string(),
        pd.DataFrame({"u": SAMPLES}, index=[2, 3, 7, 11]).to_csv(),
    ],
)
def test_preambles_headers_and_footers_hold_no_samples(text):
    assert read(text) == SAMPLES


LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\n"
    "Decimal_Separator\t.\nMulti_Headings\tNo\nX_Columns\tOne\nDate\t2025/03/01\n"
    "Time\t08:00:00.125\n***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t4\t\n"
    "Date\t2025/03/01\t\nY_Unit_Label\tVolts\t\nX_Dimension\tTime\t\nX0\t0.0E+0\t\n"
    "Delta_X\t1.0\t\n***End_of_Header***\t\t\nX_Value\tU\tComment\n"
)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (LABVIEW + rows("{n}.0\t{v}"), "U"),
        (LABVIEW + rows("\t{v}"), None),
        (LABVIEW + rows("{n}.0\t{v}").replace("\n", "\tfirst try\n", 1), "U"),
        (with_commas(LABVIEW + rows("{n}.0\t{v}")), "U"),
        ((LABVIEW + rows("{n}.0\t{v}")).replace("\t", ","), "U"),
        ("X,CH1,Start,Increment,\nSequence,Volt,-1.4e-03,2.0e-06\n" + rows("{n},{v},"), "CH1"),
        ("x-axis,1\nsecond,Volt\n" + rows("{n}.0E-03,{v}"), 2),
        (
            "Record Length,4,,0.0,0.5,\nSample Interval,0.1,,0.1,-1.25,\n"
            "Source,CH1,,0.2,4,\n,,,0.3,2.5,",
            5,
        ),
        (
            '"TOA5","Hill","CR1000","1234"\n"TIMESTAMP","RECORD","Batt"\n"TS","RN","Volts"\n'
            '"","","Min"\n' + rows('"2025-03-01 08:0{n}:00",{n},{v}'),
            "Batt",
        ),
        ("Segments,1,SegmentSize,4\n#1,01 Mar 2025 08:00:00,0\nTime,Ampl\n" + rows("{n},{v}"), 2),
        ('"t" "u"\n' + rows('"r{n}" {n} {v}'), "u"),
        ('"t","u"\n' + rows('"{n}",{n},{v}'), "u"),
        ("t\tu\n1\t0\t0.5\n2\t1\t-1.25\n3\t2\t4\n4\t3\t2.5", "u"),
        ("'my time' 'lead II'\n" + rows("{n} {v}"), "lead II"),
        ("Time (s)  Wind speed (m/s)\n" + rows("{n}  {v}"), "Wind speed"),
        ("t u\n" + rows("{n} {v} V"), "u"),
        ('"#","t","u"\n' + rows("{n},7,{v}"), "u"),
        ('"#","Temp, °C (LGR S/N: 12)"\n' + rows("{n},{v}"), "Temp"),
        ("Index   time    v(1)\n------------\n" + rows("{n}\t{n}e-6\t{v}\t"), "v(1)"),
        ("".join(f"Clef {key},4\n" for key in "abcde") + rows("{n},{v}"), 2),
        ("    4\n" + rows("    {n}   {v}"), 2),
        ("when\tNO2 10 m\tPM 10\n" + rows("08:0{n}\t7\t{v}"), "PM 10"),
        ("t,50 Hz,60 Hz\n" + rows("{n},7,{v}"), "60 Hz"),
        ("t,2031,2032\n" + rows("{n},7,{v}"), "2032"),
        ("n u\n1 + 0.5\n2 - 1.25\n3 + 4\n4 + 2.5", "u"),
        ("n u\n1   0.5\n2 - 1.25\n3   4\n4   2.5", "u"),
        ("t,u\n-,-\n" + rows("{n},{v}"), "u"),
        ("when;u\n--;--\n" + rows("08:0{n};{v}"), "u"),
        ("t u\n- V\n" + rows("{n} {v}"), "u"),
        *(
            (pd.DataFrame({("a", "x"): 7, ("b", "y"): SAMPLES}, index=index).to_csv(), name)
            for index in (range(4), DAYS, pd.Index(["pp", "qq", "rr", "ss"], name="site"))
            for name in "by"
        ),
        ("Price,Close,Open\nTicker,X,X\nDate,,\n" + rows("2025-03-0{n},{v},7"), "Close"),
    ],
)
def test_files_of_instruments_and_programs(text, column):
    assert read(text, column=column) == SAMPLES


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,u\n" + rows("r{n},{v}") + "Total,5.75", "line 6: 'Total' looks like a summary"),
        (rows("08:0{n},{v}") + "\nMin,-1.25\nMax,4", "lines 6 to 7: 'Min' looks like a summary"),
        (rows("{v}") + "the sensor fell off", "line 5: 'the sensor fell off' looks like a footer"),
        ("u\n0.50\n(1.25)\n4.00\n2.50", "line 3: '(1.25)' and its like are read as negative"),
        ("k;u\na;0,5\nb;1,25-\nc;4\nd;2,5", "line 3: '1,25-' and its like"),
        ("10V,0.5\n20V,-1.25\n30V,4\n40V,2.5", "with column 1 taken for labels"),
        ("ratio\n-\n" + rows("{v}"), "line 2 (-) is read as part of the header"),
        ("volts\noops\n" + rows("{v}"), "line 2 (oops) is read as part of the header"),
        ("name,u\na,0.5\n#2,-1.25\nc,4\nd,2.5", "line 3 (#2,-1.25) is taken for a row"),
        ("start,0.5\n08:01,-1.25\n08:02,4\n08:03,2.5", "line 1 (start, 0.5) is read as data"),
        ("0.5\n-1.25\n---\n4\n2.5", "line 3 (---) is skipped"),
        ("Sample rate:\n1000\n\n" + rows("{v}"), "line 2 (1000) is read as a setting's value"),
        ("item,7\nnut,0.5\nbolt,-1.25\npin,4\nnail,2.5", "line 1 (item, 7) is read as a header"),
        ("control,0.5\n10 mg,-1.25\n20 mg,4\n40 mg,2.5", "with column 1 taken for labels"),
    ],
)
def test_a_line_that_could_be_read_otherwise_gets_a_warning(text, warning):
    with pytest.warns(UserWarning, match=re.escape(warning)):
        assert read(text) == SAMPLES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3,1.5 kr\n4,2.5 kr\n12,0.5 kr", "There are 2 numeric columns"),
        ("OPEN\n1.5\n2.5", "If it is a name, set the header option"),
        ("# name: x\n# type: double_range\n# base, limit, increment\n1 8 1", "as a range"),
        ("1.5V\n2.5V\n3A", "line 3: the unit changes from V to A"),
        ("500mV\n2\n3mV", "line 2: the unit changes from mV to none"),
        ("1 mm²\n2 mm²\n3 m²", "line 3: the unit changes"),
        ("u,unit\n1,V\n2,V\n3,A", "line 4: the unit changes"),
        ("1\n2a\n3", "line 2: '2a' is not a number"),
        ("temp,damp\n21.5,40 %RH\n20.5,45 %RH\n22,41 %RH", "There are 2 numeric columns"),
        ("t,u\n0,\n1,5\n2,7", "There are 2 numeric columns"),
        ("New York 5\nRome 3\nOslo 4", "line 1: 3 cells"),
        ("bad\n1\nbad\n2", "line 3: 'bad' is not a number"),
        ("Rate,10\n\nid,u\na,1..5\nb,2", "line 4: '1..5' is not a number"),
        ("-1.5\n(0.2)\n2.5\n(0.3)", "line 2: '(0.2)' is not a number"),
        ("0,5 V\n1,7 V", "--decimal"),
        ("name,u\na,1\nb,2\nc,oops\nd,3", "line 4: 'oops' is not a number"),
        ("# name: a\n# type: scalar\n1\n# name: b\n# type: scalar\n2", "several variables"),
        ("u\n1\n2\n\nvolts\n3\n4", "line 5: 'volts' is not a number"),
    ],
)
def test_what_has_no_one_reading_is_refused(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "dept,staff\nProduct,1\nSales,2\nLegal,3",
        "dept,staff\nDay 1,1\nDay 2,2\nDay 3,3",
        "1.1.1,1\n1.1.2,2\n1.2.1,3",
        "CH1,note\n1,ok\n2,ok\n3,fine",
    ],
)
def test_whole_numbers_beside_labels_are_samples(text):
    assert read(text) == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "samples", "warning"),
    [
        ("Land,2023\nPeru,12\nChile,15", [12, 15], "is read as a header"),
        ("sensor,7\n10:00,12\n10:01,15", [12, 15], "is not read as data"),
        ("Room,12\n\nash,7\nelm,8", [12, 7, 8], "line 1: .* may be a note"),
        ("Room,12\nFloor,3\nS1,0.5\nS2,4", [12, 3, 0.5, 4], "lines 1 to 2: .* may be a note"),
        ("Logger,7\nInterval,10\nash,41\nelm,23", [41, 23], "line 3 .* may be a note"),
        ("10\n" + "0.5\n" * 10, [10] + [0.5] * 10, "may count the samples"),
    ],
)
def test_a_whole_number_above_the_samples_gets_a_warning(text, samples, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(text) == samples


def test_figures_among_the_last_labels_do_not_start_the_table():
    assert read("Comet,5\nConcorde,6\nCaravelle,9\n737,7\n747,8") == [5, 6, 9, 7, 8]


def test_blocks_that_start_over_get_a_warning():
    with pytest.warns(UserWarning, match="line 7 .* starts over"):
        assert read("# a\n0 5\n1 6\n\n\n# b\n0 7\n1 8", column=2) == [5, 6, 7, 8]
    assert read("0 5\n1 6\n\n\n2 7\n3 8", column=2) == [5, 6, 7, 8]


def test_decimal_commas_are_not_suggested_beside_points():
    with pytest.raises(ValueError, match=r"\(--column\)\.$"):
        read("t,u\n" + rows("{n},{v}"))


def test_a_block_leaves_out_a_header_of_years_and_labels_with_units():
    for text in ("site,2031,2032\nab,1,2\ncd,3,4", "10 kHz,1,2\n5 kHz,3,4"):
        assert read_block(io.BytesIO(text.encode()), (2, 2)).tolist() == [[1, 2], [3, 4]]


def test_a_sheet_s_cells():
    cells = [
        ["Survey"],
        [],
        ["", "day", 'the "u"\n(V)'],
        *(["", "2025-03-01", str(v)] for v in SAMPLES),
    ]
    series = read_cells(cells, None).choose(None, None)
    assert series.read(slice(None)).tolist() == SAMPLES
    assert (series.names, series.unit) == (('the "u" (V)',), "V")
    assert series.place(slice(1, 3)) == "rows 5 to 6"
    with pytest.raises(ValueError, match="row 3: a sample is missing"):
        read_cells([["n", "u"], ["a", "1"], ["b", ""], ["c", "2"]], None).matrix()


def test_windows_names_and_rows_of_large_tables():
    values = np.random.default_rng(0).integers(1, 99, 6000).tolist()
    tall = "name,a,b\n" + "".join(f"r{n},{v},{v + 1}\n" for n, v in enumerate(values))
    assert read(tall, column="a", window=(5000, 9)) == values[5000:5009]
    assert read(tall, row="R4321") == read(tall, row=4322) == [values[4321], values[4321] + 1]
    line = ",".join(map(str, values))
    assert read(line, window=(5990, 10)) == values[5990:]
    wide = ",".join(f"c{n}" for n in range(6000)) + f"\n{line}\n{line}"
    assert read(wide, column="c5500") == read(wide, column=5501) == [values[5500]] * 2


def test_a_decimal_mark_that_only_a_late_line_shows():
    text = "u;w\n" + "1,250;1\n" * 3001 + "2,5;1\n" + "1,250;1\n" * 3000
    assert read(text, column="u", window=(0, 2)) == [1.25, 1.25]


def test_a_frequency_above_its_like_may_be_the_first_sample():
    with pytest.warns(UserWarning, match="50 Hz.*read as a title"):
        assert read_signal(io.BytesIO(b"50 Hz\n49.9\n50.1\n")).tolist() == [49.9, 50.1]


@pytest.mark.filterwarnings("error")
def test_a_ramp_called_x_after_labels_is_the_signal():
    assert read_signal(io.BytesIO(b"name,x\nann,1\nbob,2\ncy,3\n")).tolist() == [1, 2, 3]
