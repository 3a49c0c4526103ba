import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
import tomli_w
from PIL import Image
from pypdf import PdfReader

from engine import Document, InputError, Monitor, Scenario, Sweep, load_document, run, run_study
from engine.base.fields import allowed
from engine.document import Pin, StoredRun
from engine.face.starting import new_figure, with_new_panel
from engine.figures.catalogue import LASER_PLOTS, ONE_RUN_PLOTS, RUN_PLOTS, SYMBOL_PLOTS
from engine.figures.figure import Figure, Run
from engine.figures.labels import TypedLabel, relabelled, remembered
from engine.figures.panel import AxisStyle, CurveStyle, Mark, Panel
from engine.figures.plain import from_table, to_table
from engine.figures.renaming import following_pins, following_studies
from engine.files.figures.building import build_figure
from engine.files.figures.sources import Sources
from engine.files.images.sheet import png_bytes
from engine.files.images.typesetting import formula_problem
from engine.files.images.writing import save_sheet
from engine.files.report.contents import figure_document, figure_sheet
from engine.optimise.problem import problem_of
from engine.symbols.settings import SymbolSettings

FAST = Scenario(speed=200)
MAP = Sweep(name="Map", vary=["pump_power=20:300:3", "speed=100:300:3"], plot="map")
DOCUMENT = Document(FAST, (MAP,), (Pin("Faster", Scenario(speed=400)),))
RUNS = (Run(name="Mine"), Run(pin="Faster"), Run(changes="speed=300 m/s"))


def plots_of(figure, document=DOCUMENT, compute=False):
    return build_figure(figure, Sources(document, Monitor(), compute))


def sheet_of(figure):
    return figure_sheet(figure, Sources(DOCUMENT, Monitor(), True))


def test_a_figure_reads_back_from_toml():
    panel = Panel(x=AxisStyle(label="", low=1e-3, scale="log"), curves=(CurveStyle(curve="a", name=""),))
    marked = Panel(study="Map", marks=(Mark(x=0.0), Mark(text="Here", x=1.0, y=2.0)))
    figure = Figure(
        tex=True, runs=RUNS, panels=(panel, marked), symbols=SymbolSettings(order=8), legend="above"
    )
    assert from_table(Figure, tomllib.loads(tomli_w.dumps(to_table(figure)))) == figure


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("widht_mm = 80", "Did you mean width_mm"),
        ("width_mm = 4", "give 40 to 600"),
        ("width_mm = nan", "give 40 to 600"),
        ('tex = "yes"', "true or false"),
        ("panels = []", "1 to 12 panels"),
        ("panels = [3]", "panel 1: It must be a table"),
        ('panels = [{}, {column = "rte"}]', "panel 2: column = “rte” is unknown"),
        ("panels = [{x = {low = 2, high = 1}}]", "panel 1: x: The lower limit"),
        ('panels = [{y = {low = 0, scale = "log"}}]', "above zero"),
        ('panels = [{curves = [{name = "a"}]}]', "curve is missing"),
        ('runs = [{changes = "sped=3"}]', "Did you mean speed"),
        ('runs = [{changes = "track=a.csv"}]', "cannot read a track"),
        ("runs = [{}, {}]", "already"),
        ('panels = [{marks = [{text = "a"}]}]', "mark 1: Give x or y"),
        ("panels = [{marks = [{y = inf}]}]", "too large"),
        ('legend = "left"', "panels, above, below"),
    ],
)
def test_a_hand_written_figure_gets_a_clear_error(text, words):
    with pytest.raises(InputError, match=f"^Figure 2: .*{words}"):
        from_table(Figure, tomllib.loads(text), "Figure 2")


def test_the_curves_are_those_of_the_named_runs_and_follow_the_scenario():
    figure = Figure(runs=RUNS, panels=(Panel(column="rate_bps", against="range_m"),))
    stronger = replace(FAST, pump_power=250)
    for scenario in (FAST, stronger):
        curves = plots_of(figure, replace(DOCUMENT, scenario=scenario))[0].chart.curves
        assert [curve.name for curve in curves] == ["Mine", "Faster", "speed = 300 m/s"]
        for curve, each in zip(
            curves, (scenario, Scenario(speed=400), replace(scenario, speed=300)), strict=True
        ):
            columns = run(each).columns()
            assert (curve.x[0], curve.x[-1]) == tuple(columns["range_m"][[0, -1]])
            assert curve.y[0] == pytest.approx(columns["rate_bps"][0], rel=1e-3)


def test_every_plot_can_be_a_panel_for_one_run_or_several():
    sources = Sources(DOCUMENT, Monitor(), True)
    for key in {*RUN_PLOTS, *SYMBOL_PLOTS, *LASER_PLOTS} - {"convergence", "stability"}:
        for runs in (RUNS[:1], RUNS):
            (plot,) = build_figure(Figure(runs=runs, panels=(Panel(plot=key),)), sources)
            assert plot.chart.curves and not plot.problem, key
            assert plot.chart.title == ("Mine" if len(runs) > 1 and key in ONE_RUN_PLOTS else ""), key
            named = [each for each in plot.keys if each != "Curve"]  # the parts of one curve have no names
            assert len(set(named)) == len(named), key


def test_styling_reaches_the_file(tmp_path):
    styles = (
        CurveStyle(curve="Faster", visible=False),
        CurveStyle(curve="Exact", name="$5 or $6", colour="pink"),
    )
    panel = Panel(
        title="First", x=AxisStyle(label="When", high=2e-3), y=AxisStyle(low=1e9, scale="log"), curves=styles
    )
    sheet, problems = sheet_of(Figure(width_mm=180, runs=RUNS, panels=(panel, Panel(study="Map"))))
    assert save_sheet([tmp_path / "a.svg"], sheet, None) == problems == []
    svg = (tmp_path / "a.svg").read_text("utf-8")
    assert all(f">{text}<" in svg for text in ("(a) First", "(b)", "When (ms)", "$5 or $6", "No beam"))
    assert "Faster" not in svg and "#cc79a7" in svg
    limits = png_bytes(replace(sheet, options=replace(sheet.options, dpi=50)))[1].limits[0]
    assert (limits["x"][1], limits["y"][0]) == (2e-3, 1e9)


@pytest.mark.parametrize("font", allowed(Figure, "font").options)
def test_a_pdf_has_its_size_and_its_formula_in_sound_fonts(tmp_path, font):
    figure = Figure(font=font, tex=True, panels=(Panel(y=AxisStyle(label=r"Rate $\mu_k^2$")),))
    sheet, problems = sheet_of(figure)
    assert save_sheet([tmp_path / "a.pdf"], sheet, None) == problems == []
    (page,) = PdfReader(tmp_path / "a.pdf").pages
    assert float(page.mediabox.width) == pytest.approx(252) and "$" not in page.extract_text()
    assert all(each.get_object()["/Subtype"] == "/Type0" for each in page["/Resources"]["/Font"].values())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"$\nope$", r"Unknown symbol: \nope"),
        ("$x^$", "Bad formula"),
        ("$x", "each end"),
        (r"$\frac{a}$", r"Expected \frac"),
        ("$" + "{" * 400 + "}" * 400 + "$", "too deeply"),
    ],
)
def test_a_bad_formula_is_named_and_drawn_as_typed(tmp_path, text, words):
    assert words in formula_problem(text)
    sheet, (problem,) = sheet_of(Figure(tex=True, panels=(Panel(x=AxisStyle(label=text)),)))
    assert words in problem
    save_sheet([tmp_path / "a.pdf"], sheet, None)
    assert text[:6] in PdfReader(tmp_path / "a.pdf").pages[0].extract_text()


@pytest.mark.parametrize("size", [(40, 40), (44, 36), (88.9, 72)])
def test_nothing_is_cut_off_at_the_edge(tmp_path, size):
    panel = Panel(plot="rate", against="frame", title="Rate and its bound", legend="below")
    sheet, _ = sheet_of(Figure(width_mm=size[0], height_mm=size[1], panels=(panel,)))
    assert save_sheet([tmp_path / "a.png"], sheet, None) == []
    with Image.open(tmp_path / "a.png") as image:
        pixels = np.asarray(image.convert("L"))
    assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255 > pixels.min()


def test_a_figure_with_no_room_says_so(tmp_path):
    sheet, _ = sheet_of(Figure(width_mm=40, height_mm=30, font_size=20, dpi=50))
    assert "no room" in save_sheet([tmp_path / "a.png"], sheet, None)[0]


def test_what_is_missing_stale_or_stopped_is_said():
    of_map = Figure(panels=(Panel(study="Map"),))
    (plot,) = plots_of(of_map)
    assert plot.computable and "not been run" in plot.problem and plot.chart.heat_map is None
    stored = replace(DOCUMENT, study_results=(run_study(MAP, FAST, workers=1),))
    assert (
        plots_of(of_map, stored)[0].chart.heat_map.values[1, 2]
        == run(Scenario(speed=200, pump_power=300)).link.frames
    )
    moved = replace(stored, scenario=replace(FAST, initial_range=500))
    assert "Stale" in plots_of(of_map, moved)[0].problem and not plots_of(of_map, moved, True)[0].problem
    lost = plots_of(Figure(runs=(Run(), Run(pin="Gone"), Run(method="spca"), Run(changes="pump_power=1"))))[0]
    assert all(words in lost.problem for words in ("“Gone”", "SPCA has not", "“pump power = 1” has no curve"))
    assert [curve.name for curve in lost.chart.curves] == ["Exact"]
    stopped = StoredRun(FAST, replace(run(FAST).schedule, method="spca", status="stopped"))
    (plot,) = plots_of(Figure(runs=(Run(method="spca", name="Theirs"),)), replace(DOCUMENT, spca=(stopped,)))
    assert plot.chart.curves[0].name == "Theirs (stopped)"


def test_a_replayed_run_shows_what_its_schedule_delivers():
    exact = run(FAST)
    faint = replace(exact.schedule, method="spca", amplitude=0.5 * exact.schedule.amplitude)
    faint = replace(faint, throughput=problem_of(exact.link).throughput(faint.amplitude, faint.mu))
    figure = Figure(runs=(Run(), Run(method="spca"), Run(method="spca", replayed=True)))
    best, claimed, replayed = plots_of(figure, replace(DOCUMENT, spca=(StoredRun(FAST, faint),)))[
        0
    ].chart.curves
    assert replayed.name == "SPCA, replayed"
    assert claimed.y[0] < 0.95 * best.y[0] and replayed.y[0] == pytest.approx(best.y[0], rel=1e-3)


def test_a_png_of_a_figure_can_make_it_again(tmp_path):
    figure = Figure(dpi=50, runs=RUNS, panels=(Panel(), Panel(study="Map")))
    private = replace(DOCUMENT, notes="private", pins=(*DOCUMENT.pins, Pin("Other", FAST)))
    save_sheet([tmp_path / "a.png"], sheet_of(figure)[0], figure_document(private, figure))
    assert load_document(tmp_path / "a.png") == replace(DOCUMENT, figures=(figure,))


def test_figures_follow_a_renamed_pin_or_study():
    def figure(pin, study):
        return Figure(
            runs=(Run(pin=pin),), panels=(Panel(study=study, curves=(CurveStyle(curve=f"{pin}: bound"),)),)
        )

    old, pins = (figure("Faster", "Map"),), DOCUMENT.pins
    assert following_pins(old, (), pins, [replace(pins[0], name="New")])[0] == (figure("New", "Map"),)
    assert following_studies(old, [MAP], [replace(MAP, name="New")]) == (figure("Faster", "New"),)
    assert following_pins(old, (), pins, [])[0] == old


def test_a_legend_is_not_repeated_unless_it_is_given_a_place():
    panels = (Panel(), Panel(column="detuning_hz"), Panel(column="mu", legend="below"), Panel(plot="rate"))
    plots = plots_of(Figure(runs=RUNS, panels=panels))
    assert [plot.panel.legend for plot in plots] == ["best", "none", "below", "best"]


@pytest.mark.parametrize("place", ["above", "below"])
def test_one_legend_names_each_curve_once_and_tells_twins_apart(tmp_path, place):
    pink = Panel(column="mu", curves=(CurveStyle(curve="Faster", colour="pink"),))
    panels = (Panel(), Panel(column="detuning_hz"), pink, Panel(study="Map", legend="none"))
    sheet, _ = sheet_of(Figure(width_mm=180, height_mm=120, runs=RUNS, panels=panels, legend=place))
    assert save_sheet([tmp_path / "a.svg"], sheet, None) == []
    svg = (tmp_path / "a.svg").read_text("utf-8")
    names = ("Mine", "speed = 300 m/s", "Faster (a, b)", "Faster (c)", "No beam")
    assert [svg.count(f">{name}<") for name in names] == [1, 1, 1, 1, 0]
    height = float(re.search(r'y="([\d.]+)"[^>]*>Mine<', svg)[1])
    assert height < 15 if place == "above" else height > 325


def test_the_unmodulated_beam_says_so_and_the_schedules_own_power_is_offered():
    panels = tuple(Panel(column=each) for each in ("rate_bps", "beam_power_w", "schedule_power_w"))
    figure = Figure(runs=(Run(), Run(pin="Faster")), panels=(*panels, Panel(plot="gain_and_loss")))
    rate, beam, own, gain = plots_of(figure)
    assert [curve.name for curve in beam.chart.curves] == ["Exact, unmodulated", "Faster, unmodulated"]
    assert [curve.name for curve in gain.chart.curves[:2]] == [
        "Exact: gain G, unmodulated",
        "Exact: round-trip loss",
    ]
    assert (beam.chart.y.label, beam.panel.legend, beam.keys) == ("Unmodulated power", "best", rate.keys)
    assert own.chart.curves[0].y[0] == run(FAST).schedule.amplitude[0] ** 2 < beam.chart.curves[0].y[0] / 100
    renamed = Figure(panels=(Panel(plot="beam_power", y=AxisStyle(label="P")),), legend="below")
    assert plots_of(renamed)[0].chart.curves[0].name == "Unmodulated"


def test_the_distance_moved_starts_at_zero():
    (curve,) = plots_of(Figure(panels=(Panel(against="distance_moved_m"),)))[0].chart.curves
    assert curve.x[-1] == pytest.approx(200 * run(FAST).link.duration) and curve.x[0] < 0.01


def test_styles_and_labels_of_format_2_still_find_what_was_renamed():
    panel = Panel(plot="rate", curves=(CurveStyle(curve="Exact: bound", name="Limit"),))
    (plot,) = plots_of(Figure(panels=(panel,)))
    assert [curve.name for curve in plot.chart.curves] == ["Limit", "Exact"]
    assert panel.styles_with(CurveStyle(curve=plot.keys[0])) == ()
    old = [TypedLabel(plot="beam_power", part="y", original="Power", text="P")]
    chart = plots_of(Figure(panels=(Panel(plot="beam_power"),)))[0].chart
    assert relabelled(chart, old).y.label == "P"
    assert remembered(old, [replace(old[0], original=chart.y.label, text=chart.y.label)]) == ()


def test_a_line_that_differs_between_runs_is_named_for_its_run():
    runs = (Run(name="Near", changes="max_duration=1"), Run(name="Fast", changes="max_duration=1; speed=400"))
    rules = plots_of(Figure(runs=runs, panels=(Panel(plot="angles"),)))[0].chart.rules
    assert [rule.text for rule in rules] == ["Near: link ends", "Fast: link ends"]
    assert rules[0].value == run(FAST).link.end_time > rules[1].value


def test_styling_is_not_typed_twice():
    first = Figure(font="times", tex=True, runs=RUNS, panels=(Panel(x=AxisStyle(label="$t$", high=1.0)),))
    second = new_figure([first])
    assert (second.name, second.font, second.tex, second.runs) == ("Figure 2", "times", True, RUNS)
    assert second.panels[0].x == with_new_panel(first, [first]).panels[1].x == AxisStyle(label="$t$")
