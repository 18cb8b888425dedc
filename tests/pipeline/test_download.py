import gzip
import hashlib
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from threading import Thread
from types import SimpleNamespace

import pytest
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from factorbreaks._core.errors import InputError
from pipeline.datasets import download as command
from pipeline.datasets.download import download, download_all
from pipeline.datasets.fred import FRED_MD, FRED_QD
from pipeline.datasets.french import FRENCH_FACTORS
from pipeline.datasets.source import Choice, File, Source, Way, first_available, registry
from pipeline.datasets.stock_watson import STOCK_WATSON, STOCK_WATSON_ORIGINAL
from pipeline.datasets.stocks import SP100

SITE = "https://example.org"
TABLE = b"date,x\n2020-01,1\n"
LONG = TABLE + b"".join(b"%d,%d\n" % (row, row**2) for row in range(20_000))
FRED = b"sasdate,A,B\nTransform:,5,2\n" + b"".join(
    b"%d/1/%d,1.%d,2\n" % (month, year, month) for year in (1959, 1960) for month in range(1, 13)
)
FRED_FILES = "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site, url = self.server.site, f"https:/{self.path}"
        body = site.files.get(url)
        mishap = site.mishaps[url].pop(0) if site.mishaps.get(url) else None
        if body is None or isinstance(mishap, int):
            site.asked.append((url, None))
            self.send_error(mishap or 404)
            return
        version, start = f'"{checksum(body)}"', 0
        if self.headers["If-Range"] == version:
            start = int(self.headers["Range"].removeprefix("bytes=").removesuffix("-"))
        site.asked.append((url, start))
        rest = body[start:]
        self.send_response(206 if start else 200)
        if "gzip" in self.headers["Accept-Encoding"] and site.packs:
            rest = gzip.compress(rest)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("ETag", version)
        self.send_header("Content-Length", len(rest))
        self.end_headers()
        self.wfile.write(rest[: len(rest) // 2] if mishap == "cut" else rest)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def site(monkeypatch):
    """A server on loopback, to which the request for every address goes."""
    send = HTTPAdapter.send

    def send_to_loopback(adapter, request, **options):
        request.url = f"http://127.0.0.1:{http.server_port}/{request.url.partition('://')[2]}"
        return send(adapter, request, **options | {"proxies": {}})

    monkeypatch.setattr(HTTPAdapter, "send", send_to_loopback)
    monkeypatch.setattr(Retry, "sleep", lambda *arguments: None)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.site = SimpleNamespace(files={}, mishaps={}, asked=[], packs=False)
        Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield http.site
        http.shutdown()


def checksum(content):
    return hashlib.sha256(content).hexdigest()


def zipped(members):
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def expecting(file, content):
    """A registered file, with the checksum of made-up contents."""
    ways = [replace(way, sha256=checksum(content)) for way in file.recipes(file.vintage)]
    return replace(file, recipes=lambda _: ways)


def saved(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def source(file):
    return Source("Some data", "Ask them.", "free", "2020", lambda path: path.read_text(), [file])


def test_a_vintage_is_saved_where_the_registry_finds_it_and_only_once(site, tmp_path):
    site.files[f"{SITE}/2020-01.csv"] = TABLE
    data = source(File("some_*.csv", url=f"{SITE}/{{vintage}}.csv"))
    for _ in range(2):
        assert download_all([data], tmp_path / "data", "2020-01")
    assert data.load(tmp_path / "data").startswith("date,x") and len(site.asked) == 1
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["some_2020-01.csv"]


@pytest.mark.parametrize(
    ("file", "served", "cause"),
    [
        (File("a.csv"), None, "404"),
        (File("a.csv"), b"\n<!DOCTYPE html><p>This page has moved.", "web page"),
        (File("a.csv"), b"Not found\n", "one line 'Not found'"),
        (File("a.csv"), b"", "nothing"),
        (File("a.zip"), TABLE, "zip"),
        (File("a.csv", "0" * 64), TABLE, "checksum"),
        (FRED_MD.files[0], b"Error 403\nAccess denied\n", "cannot be read"),
        (FRED_MD.files[0], b"date,x\n2020-01,1\n2020-02,3\n", "transformation codes"),
    ],
)
def test_an_answer_that_is_not_the_data_leaves_no_file(site, tmp_path, file, served, cause):
    site.files[f"{SITE}/a"] = served
    with pytest.raises(InputError, match=cause):
        download(replace(file, url=f"{SITE}/a"), tmp_path)
    assert not [name for name in saved(tmp_path) if name.endswith((".csv", ".zip"))]
    site.asked.clear()
    with pytest.raises(InputError):
        download(replace(file, url=f"{SITE}/a"), tmp_path)
    assert site.asked[-1][0] == f"{SITE}/a"


def test_a_message_that_was_saved_as_data_is_set_aside_and_fetched_again(site, tmp_path):
    path = tmp_path / "fred_md_2025-04.csv"
    path.write_text("Not found")
    with pytest.raises(InputError, match="is there, but it holds the one line"):
        download(FRED_MD.files[0], tmp_path, "2025-04")
    site.files[f"{FRED_FILES}/monthly/2025-04-md.csv"] = FRED
    assert download(FRED_MD.files[0], tmp_path, "2025-04").read_bytes() == FRED
    assert path.with_suffix(".csv.rejected").read_text() == "Not found"
    assert FRED_MD.paths(tmp_path) == [path]


def test_one_failure_does_not_stop_the_rest(site, tmp_path, capsys):
    site.files[f"{SITE}/b"] = TABLE
    files = File("a.csv", url=f"{SITE}/gone"), File("b.csv", url=f"{SITE}/b")
    assert not download_all(map(source, files), tmp_path)
    assert (tmp_path / "b.csv").exists()
    assert "Put a.csv in the data folder" in capsys.readouterr().out


@pytest.mark.parametrize("packs", [False, True])
@pytest.mark.parametrize("later", [LONG, LONG[::-1]], ids=["same", "changed"])
def test_a_transfer_goes_on_where_it_was_cut_off(site, tmp_path, later, packs):
    file = File("a.csv", url=f"{SITE}/a")
    site.files[file.url], site.mishaps[file.url], site.packs = LONG, ["cut"] * 3, packs
    with pytest.raises(InputError, match="cut off"):
        download(file, tmp_path)
    site.files[file.url] = later
    assert download(file, tmp_path).read_bytes() == later
    assert (site.asked[-1][1] > len(LONG) / 2) == (later == LONG)
    assert saved(tmp_path) == ["a.csv"]


def test_a_busy_server_is_asked_again(site, tmp_path):
    site.files[f"{SITE}/a"], site.mishaps[f"{SITE}/a"] = TABLE, [429, 503]
    assert download(File("a.csv", url=f"{SITE}/a"), tmp_path).read_bytes() == TABLE


@pytest.mark.parametrize(
    ("data", "vintage", "address", "member"),
    [
        (FRED_MD, "2025-04", "monthly/2025-04-md.csv", None),
        (FRED_MD, "2025-04", "monthly/fred-md_2025m04.csv", None),
        (FRED_QD, "2025-04", "quarterly/2025-04.csv", None),
        (FRED_MD, "2026-08", "monthly/2026-rev-08-md.csv", None),
        (FRED_MD, "2026-rev-08", "monthly/2026-rev-08-md.csv", None),
        (FRED_MD, "current", "monthly/current.csv", None),
        (FRED_MD, "2003-01", "historical_fred-md.zip", "Historical 1999-2014/2003-01.csv"),
        (
            FRED_MD,
            "2022-12",
            "historical-vintages-of-fred-md-2015-01-to-2024-12.zip",
            "2022-12.csv",
        ),
        (
            FRED_QD,
            "2019-01",
            "historical-vintages-of-fred-qd-2018-05-to-2024-12.zip",
            "vintages/FRED-QD_2019m1.csv",
        ),
    ],
)
def test_a_fred_vintage_is_found_wherever_fred_keeps_it(
    site, tmp_path, data, vintage, address, member
):
    for way in data.files[0].ways(vintage):
        site.files[way.url] = b"Not found"
    decoys = {f"__MACOSX/._{vintage}.csv": b"\0", "FRED-QD_2019m10.csv": TABLE}
    site.files[f"{FRED_FILES}/{address}"] = zipped(decoys | {member: FRED}) if member else FRED
    assert download_all([data], tmp_path, vintage)
    assert data.paths(tmp_path)[0].read_bytes() == FRED


def test_the_newest_vintage_is_taken(tmp_path):
    for vintage in ("2025m9", "2025-11", "2026-08", "2026-rev-08", "2026-10", "current"):
        newest = tmp_path / f"fred_md_{vintage}.csv"
        newest.touch()
        assert FRED_MD.paths(tmp_path) == [newest]


def test_a_newer_vintage_that_would_be_taken_instead_is_pointed_out(site, tmp_path, capsys):
    (tmp_path / "fred_md_2026-10.csv").write_bytes(FRED)
    site.files[f"{FRED_FILES}/monthly/2025-04.csv"] = FRED
    assert download_all([FRED_MD], tmp_path, "2025-04")
    assert "fred_md_2026-10.csv, until you move it away" in capsys.readouterr().out


def test_the_fixed_copy_comes_first_and_another_edition_is_pointed_out(site, tmp_path, capsys):
    days = "".join(f"196307{day:02},0.{day}\n" for day in range(1, 21))
    copy, current = (zipped({"f.CSV": f"{title}\n\n,Mom\n{days}"}) for title in ("May", "June"))
    file = expecting(FRENCH_FACTORS.files[1], copy)
    pinned, official = (way.url for way in file.ways(""))
    for folder, at_pin, got in (("a", copy, copy), ("b", current, current), ("c", None, current)):
        site.files |= {pinned: at_pin, official: current}
        assert download_all([source(file)], tmp_path / folder)
        assert (tmp_path / folder / file.pattern).read_bytes() == got
        assert ("yours may differ" in capsys.readouterr().out) == (got != copy)


JOINED = b"date,BKNG,NA\n1999-12-31,,1.23457\n2000-01-03,20,2\n"


@pytest.fixture
def prices(site):
    """The repository of prices in small, and the address of one stock's file."""
    constituents = SP100.files[0].ways("")[0].url
    site.files[constituents] = b'Symbol,Name\nNA,"Na, Inc."\nBF.B,Brown\nBKNG,Booking\n'
    days = {
        "BKNG": {"2000-01-03": 20.0, "2021-04-21": 9.0},
        "NA": {"1999-12-30": 9.0, "1999-12-31": 1.23456789, "2000-01-03": 2.0},
    }
    for ticker, closes in days.items():
        url = constituents.replace("data/constituents", f"daily_adjusted/DA-{ticker}-T-2021-04-21")
        rows = "".join(f"{day},7,{close},100\n" for day, close in closes.items())
        site.files[url] = f"timestamp,close,adjusted_close,volume\n{rows}".encode()
    return url


def test_prices_are_joined_and_a_second_run_fetches_only_the_rest(site, prices, tmp_path):
    file = expecting(SP100.files[0], JOINED)
    site.mishaps[prices] = [403]
    with pytest.raises(InputError, match=r"DA-NA-.*403"):
        download(file, tmp_path)
    site.asked.clear()
    assert gzip.decompress(download(file, tmp_path).read_bytes()) == JOINED
    assert site.asked == [(prices, 0)]


@pytest.mark.parametrize("wrong", [b"{\nError Message\n}", b"timestamp,adjusted_close\n2000,3\n"])
def test_one_wrong_stock_spoils_no_later_run(site, prices, tmp_path, wrong):
    file = expecting(SP100.files[0], JOINED)
    right, site.files[prices] = site.files[prices], wrong
    with pytest.raises(InputError, match="did not give the file"):
        download(file, tmp_path)
    site.files[prices] = right
    assert gzip.decompress(download(file, tmp_path).read_bytes()) == JOINED


def test_the_members_are_renamed_and_limited_to_those_with_prices(site, prices, tmp_path):
    file = expecting(SP100.files[1], b"BKNG\nNA\n")
    site.files[file.ways("")[0].url] = (
        b'SNP100 = [\n  "GONE",  # Gone\n  # "NA",  # Na\n  "PCLN",\n]\nSNP500 = [\n  "BF.B",\n]\n'
    )
    assert download(file, tmp_path).read_text().split() == ["BKNG", "NA"]


def test_a_users_own_prices_are_kept(site, tmp_path):
    own = gzip.compress(JOINED)
    (tmp_path / "sp500_prices.csv.gz").write_bytes(own)
    assert download(SP100.files[0], tmp_path).read_bytes() == own and not site.asked


def test_the_command_exits_with_a_message_if_the_folder_cannot_be_used(site, tmp_path, monkeypatch):
    site.files[f"{SITE}/a"] = TABLE
    (tmp_path / "file").touch()
    file = File("a.csv", recipes=lambda _: [Way(f"{SITE}/a")])
    monkeypatch.setattr(command, "registry", lambda: [source(file)])
    monkeypatch.setattr("sys.argv", ["download", "--folder", str(tmp_path / "file")])
    with pytest.raises(SystemExit, match="Cannot use the data folder"):
        command.main()


def test_every_registered_file_comes_first_from_a_fixed_copy():
    for file in (file for each in registry() for file in each.files):
        first = file.ways(file.vintage)[0]
        assert first.sha256 or file.sha256, file.pattern


def test_the_checksums_are_those_of_the_data_behind_the_results(shared, site, capsys):
    assert download_all(registry(), shared / "data")
    assert "may differ" not in capsys.readouterr().out and not site.asked


def test_a_fixed_file_with_other_contents_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("changed")
    with pytest.raises(InputError, match="checksum differs"):
        source(File("a.csv", sha256="0" * 64)).load(tmp_path)


def test_the_best_choice_present_is_taken(tmp_path):
    own, other = Choice(source(File("own.csv")), False), Choice(source(File("other.csv")), True)
    assert first_available([own, other], tmp_path) is None
    (tmp_path / "other.csv").touch()
    assert first_available([own, other], tmp_path).describe().startswith("SUBSTITUTE")
    (tmp_path / "own.csv").touch()
    assert first_available([own, other], tmp_path) is own


def test_the_registry_finds_all_real_data_under_its_usual_names(shared):
    assert [each.title for each in registry() if not each.is_present(shared / "data")] == []


def test_stock_and_watsons_two_files_give_the_same_series(shared):
    original, later = (each.load(shared / "data") for each in (STOCK_WATSON_ORIGINAL, STOCK_WATSON))
    assert original.shape == (190, 109) and original.notna().all(axis=None)
    assert 0.99 < original.corrwith(later).median() < 1
