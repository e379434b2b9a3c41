"""No guide, however it is written, harms the commands or misleads their users."""

import pytest

import fncbridge
from fncbridge import Flag, Guide
from fncbridge.contracts import Estimates, Problem, Selection
from fncbridge.registry import advice_for


class Echo:
    needs = (Problem, Estimates)

    def __init__(self, **options):
        self.options = options

    def select(self, problem, context):
        return Selection([0], sentences=[f"It was given {self.options}."])


@pytest.fixture
def commands(small_csv, tmp_path):
    (table := tmp_path / "z.csv").write_text("name,z\na,5\nb,0\nc,-1\nd,1\ne,0.3\n")
    return ["select", small_csv, "--response", "y"], ["screen", table]


@pytest.mark.parametrize("name", ["kind", "source", "named", "columns", "progress"])
def test_a_flag_may_share_its_name_with_anything_inside_a_command(cli, plug, commands, name):
    plug(selectors={"echo": Echo}, guides={"echo": Guide(flags={name: Flag("any.", "WORD")})})
    for command in commands:
        assert "It was given {}." in cli(*command, "--method", "echo").out
        assert f"{{'{name}': 'w'}}" in cli(*command, "--method", "echo", f"--{name}", "w").out
        cli(*command, f"--{name}", "w").refused("does not apply", "echo.")


@pytest.mark.parametrize(
    "fields",
    [
        {"flags": {"depth": "how deep."}},
        {"flags": {"max-depth": Flag("how deep.", "N")}},
        {"examples": "fncbridge select data.csv"},
        {"advice": {"few sample": "use --method echo"}},
        {"terms": ["Depth"]},
    ],
)
def test_a_faulty_guide_is_refused_when_it_is_registered(fields):
    class Plugin:
        @fncbridge.hookimpl
        def fncbridge_guides(self):
            return {"echo": Guide(**fields)}

    with pytest.raises(fncbridge.PluginError, match=f"guide's {next(iter(fields))} must"):
        fncbridge.register(Plugin())


def test_nothing_sends_a_user_to_a_method_that_is_not_installed(cli, plug, commands, monkeypatch):
    guide = Guide(flags={"depth": Flag("how deep.", "N")}, advice={"memory": "use --method gone"})
    plug(guides={"gone": guide})
    cli(*commands[0], "--depth", 2).refused("does not apply", "install the method gone")
    monkeypatch.setattr("fncbridge.registry.guides", lambda: {"gone": guide})
    assert advice_for("memory") == (None, "")
