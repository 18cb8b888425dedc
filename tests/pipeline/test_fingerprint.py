from importlib import metadata

import pytest

from pipeline.store import fingerprint as module

FILES = {
    "src/factorbreaks/pca.py": '"""Words."""\nfrom scipy.linalg import eigh as solve\nLIMIT = 3\n',
    "src/factorbreaks/quantiles.csv": "1",
    "src/factorbreaks/report/plots.py": "COLOUR = 1",
    "experiments/__init__.py": "",
    "experiments/loose.csv": "1",
    "experiments/mine/__init__.py": "ONE = 1",
    "experiments/mine/designs.py": (
        "import ruptures\nfrom . import near\nNAME = 'far.csv'\n"
        "def lazy():\n    from experiments.lender.processes import SIZE\n"
    ),
    "experiments/mine/near.py": "NEAR = 1",
    "experiments/mine/grids/cells.txt": "1",
    "experiments/mine/exhibits.py": "import factorbreaks.report.plots\nWIDTH = 1",
    "experiments/mine/published.csv": "1",
    "experiments/mine/README.md": "1",
    "experiments/lender/processes.py": "SIZE = 1",
    "experiments/lender/designs.py": "CELLS = 1",
    "experiments/other/designs.py": "CELLS = 1",
    "experiments/other/values.csv": "1",
    "inputs/far.csv": "1",
    "docs/guide.md": "1",
}


@pytest.fixture
def moves(tmp_path, monkeypatch):
    """Whether a change moves the fingerprint of a module of the scratch checkout."""
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(module, "ROOT", tmp_path)
    monkeypatch.setattr(module, "EXPERIMENTS", tmp_path / "experiments")
    monkeypatch.setattr(module, "PACKAGE", tmp_path / "src/factorbreaks")
    monkeypatch.setattr(module, "_MEMO", tmp_path / "results/syntax.json")
    versions = {}
    monkeypatch.setattr(module, "library_version", versions.get)

    def forget():
        for value in vars(module).values():
            getattr(value, "cache_clear", int)()

    def moved(name, old="1", new="2", of="designs", optional=frozenset()):
        forget()
        before = module.fingerprint(f"experiments/mine/{of}.py", optional=optional)
        if name in FILES:
            assert old in FILES[name]
            (tmp_path / name).write_text(FILES[name].replace(old, new))
        else:
            versions[name] = new
        forget()
        return module.fingerprint(f"experiments/mine/{of}.py", optional=optional) != before

    yield moved
    forget()


@pytest.mark.parametrize(
    "change",
    [
        ("src/factorbreaks/pca.py", "eigh as", "eig as"),
        ("src/factorbreaks/pca.py", "3", "4"),
        ("src/factorbreaks/quantiles.csv",),
        ("experiments/loose.csv",),
        ("experiments/mine/__init__.py",),
        ("experiments/mine/near.py",),
        ("experiments/mine/grids/cells.txt",),
        ("experiments/lender/processes.py",),
        ("inputs/far.csv",),
        ("numpy",),
        ("ruptures",),
    ],
    ids=str,
)
def test_what_a_design_could_depend_on_moves_it(moves, change):
    assert moves(*change)


@pytest.mark.parametrize(
    "change",
    [
        ("src/factorbreaks/pca.py", "Words", "Other words"),
        ("src/factorbreaks/pca.py", "LIMIT = 3", "\n# Why.\nLIMIT = (3)"),
        ("src/factorbreaks/report/plots.py",),
        ("experiments/mine/exhibits.py",),
        ("experiments/mine/published.csv",),
        ("experiments/mine/README.md",),
        ("experiments/lender/designs.py",),
        ("experiments/other/designs.py",),
        ("experiments/other/values.csv",),
        ("docs/guide.md",),
        ("matplotlib",),
    ],
    ids=str,
)
def test_comments_plots_pages_and_other_experiments_do_not(moves, change):
    assert not moves(*change)


def test_the_plots_count_for_what_imports_them(moves):
    assert moves("src/factorbreaks/report/plots.py", of="exhibits")
    assert moves("matplotlib", of="exhibits")


def test_an_optional_library_can_be_left_out(moves):
    assert not moves("ruptures", optional=frozenset({"ruptures"}))


@pytest.mark.parametrize(
    ("name", "distribution"), [("markdown_it", "markdown-it-py"), ("yaml", "PyYAML")]
)
def test_a_library_is_found_under_another_name_than_its_modules(name, distribution):
    assert module.library_version(name) == metadata.version(distribution)
    assert module.library_version("no_such_module") is None
