import re
import shlex

from engine.cli.main import main
from tests.manual import code_blocks
from tests.support import ROOT

PAGE = ROOT / "docs" / "tutorial.md"


def test_the_commands_print_and_write_what_the_tutorial_says(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (document,) = code_blocks(PAGE, "toml")
    (tmp_path / "haze.toml").write_text(document, "utf-8")
    for step in "".join(code_blocks(PAGE, "console")).split("$ rbcom ")[1:]:
        command, *shown = step.splitlines()
        assert main(shlex.split(command)) == 0, command
        printed = capsys.readouterr().out
        for line in shown:  # an ellipsis stands for any text
            pattern = ".*".join(re.escape(part.strip()) for part in line.split("…"))
            assert re.search(f"^{pattern}$", printed, re.MULTILINE), (command, line)
    for name in ("haze.pdf", "haze.png", "report.pdf"):
        assert (tmp_path / "out" / name).stat().st_size > 5000
    assert "5 km visibility" in (tmp_path / "out" / "haze.svg").read_text("utf-8")
