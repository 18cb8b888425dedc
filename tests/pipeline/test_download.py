from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from factorbreaks._core.errors import InputError
from pipeline.datasets.download import download, download_all
from pipeline.datasets.source import Choice, File, Source, first_available, registry


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    served = tmp_path / "served"
    served.mkdir()
    (served / "2020-01.csv").write_text("date,x\n2020-01,1\n")
    (served / "moved.csv").write_text("\n<!DOCTYPE html><p>This page has moved.")
    handler = partial(SimpleHTTPRequestHandler, directory=served)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


def source(file):
    return Source("Some data", "Ask them.", "free", "2020", lambda path: path.read_text(), [file])


def test_a_vintage_is_saved_where_the_registry_finds_it(server, tmp_path):
    data = source(File("some_*.csv", url=f"{server}/{{vintage}}.csv"))
    assert download_all([data], tmp_path / "data", "2020-01")
    assert data.load(tmp_path / "data").startswith("date,x")


@pytest.mark.parametrize(
    ("name", "served", "cause"),
    [
        ("a.csv", "gone.csv", "404"),
        ("a.csv", "moved.csv", "web page"),
        ("a.zip", "2020-01.csv", "zip"),
    ],
)
def test_an_answer_that_is_not_the_data_leaves_no_file(server, tmp_path, name, served, cause):
    with pytest.raises(InputError, match=cause):
        download(File(name, url=f"{server}/{served}"), tmp_path / "data", "")
    assert not list(tmp_path.glob("data/*"))


def test_one_failure_does_not_stop_the_rest(server, tmp_path, capsys):
    files = File("a.csv", url=f"{server}/gone.csv"), File("b.csv", url=f"{server}/2020-01.csv")
    assert not download_all(map(source, files), tmp_path, "")
    assert (tmp_path / "b.csv").exists()
    assert "Put a.csv in the data folder" in capsys.readouterr().out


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
