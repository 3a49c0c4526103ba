import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Scenario, compute_link, run
from engine.charts.budget import budget_chart
from engine.charts.cavity import gain_chart
from engine.charts.picture import Words
from engine.link import budget
from engine.link.cavity import Cavity
from engine.link.losses import losses_by_cause
from engine.physics import air
from tests.images import save_image
from tests.support import reference_rows

scenarios = st.builds(
    Scenario,
    pump_power=st.floats(1, 3000),
    initial_range=st.floats(1, 3000),
    attenuation=st.just(0.0) | st.floats(0, 30),
    visibility=st.none() | st.floats(100, 1e5),
    rain_rate=st.just(0.0) | st.floats(0, 30),
    optics_loss=st.just(0.0) | st.floats(0, 10),
    splitting_ratio=st.floats(1e-4, 0.5),
)


def cavity_of(scenario):
    return Cavity(scenario, scenario.motion)


def words_of(chart, size=(1000, 480)):
    return [shape for shape in chart.picture.shapes(*size, 13) if isinstance(shape, Words)]


@pytest.mark.parametrize("row", reference_rows("air"))
def test_the_reference_table(row):
    summary = run(Scenario(**row["set"]), "exact" if "exact_bits" in row else "none").summary()
    assert summary["frames"] == pytest.approx(row["frames"], abs=1)
    assert summary["duration_s"] == pytest.approx(row["duration_s"], rel=1.1 / max(row["frames"], 1))
    assert summary["compensations"] == row["compensations"]
    for key in ("threshold_power_w", "stable_power_w"):
        assert summary[key] == pytest.approx(row[key], rel=1e-8)
    if "exact_bits" in row:
        assert summary["throughput_bits"] == pytest.approx(row["exact_bits"], rel=1e-5)


@pytest.mark.parametrize(
    ("kilometres", "q"), [(60, 1.6), (50, 1.3), (7, 1.3), (3, 0.82), (0.8, 0.3), (0.2, 0)]
)
def test_each_branch_of_kims_law(kilometres, q):
    contrast = 10 ** (-air.haze_attenuation(1000 * kilometres, 550e-9) * kilometres / 10)
    assert contrast == pytest.approx(0.02, rel=0.003)
    ratio = air.haze_attenuation(1000 * kilometres, 1100e-9) / air.haze_attenuation(1000 * kilometres, 550e-9)
    assert ratio == pytest.approx(2**-q)


def test_the_papers_noise_is_below_the_quantum_limit():
    limit = air.shot_noise_density(281.96e12, 1.0)
    assert 10 * math.log10(limit / Scenario().noise_density) == pytest.approx(13.7, abs=0.05)


def test_the_default_budget_in_closed_form():
    summary = run(Scenario(), "none").summary()
    spread, gain = math.pi * 0.2e-3**2, 2 * 0.7 * 200 / (1.2e7 * 12.56e-6)
    loss = -math.log(0.99 * (1 - math.exp(-2 * 0.1256 / (1064e-9**2 / spread + spread * 1e6))) ** 2)
    least_share = math.sqrt(math.exp(-gain) / 0.99)
    reach = math.sqrt((-2 * 0.1256 / math.log(1 - least_share) - 1064e-9**2 / spread) / spread)
    assert summary["margin_db"] == pytest.approx(10 * math.log10(math.exp(gain - loss)), rel=1e-12)
    assert summary["max_range_m"] == pytest.approx(reach, rel=1e-12)
    assert summary["max_detuning_hz"] == pytest.approx(60e9 * math.sqrt(gain / loss - 1), rel=1e-12)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(scenarios)
def test_the_budget_meets_the_threshold(scenario):
    cavity, start = cavity_of(scenario), scenario.initial_range
    reach, detuning, power = (
        budget.greatest_range(cavity),
        budget.greatest_detuning(cavity),
        cavity.stable_power(start),
    )
    assert (budget.margin(cavity) > 0) == (power > 0) == (detuning is not None) == ((reach or 0) > start)
    if reach is None:
        assert cavity.threshold_power(0.0) >= scenario.pump_power
    else:
        assert cavity.threshold_power(reach) == pytest.approx(scenario.pump_power, rel=1e-9)
    trip = budget.round_trip(cavity, start, power)
    assert trip.margin == pytest.approx(budget.margin(cavity), abs=1e-9)
    assert trip.net == pytest.approx(0 if power else trip.margin, abs=1e-8)
    if detuning is not None:
        assert cavity.threshold_power(start, detuning) == pytest.approx(scenario.pump_power, rel=1e-9)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"pump_power": 20}, "diffraction"),
        ({"visibility": 2900}, "haze"),
        ({"visibility": 200}, "fog"),
        ({"rain_rate": 6, "optics_loss": 1}, "rain"),
        ({"attenuation": 5}, "the air's attenuation"),
        ({"optics_loss": 8}, "the optics"),
        ({"splitting_ratio": 0.9}, "the splitter"),
    ],
)
def test_no_beam_names_the_largest_loss_and_a_pump_power_that_works(values, cause):
    link = compute_link(Scenario(speed=1000, **values))
    assert link.end_reason == "below_threshold" and f"largest loss is {cause}," in link.explanation
    enough = link.explanation.partition("A pump power of ")[2].partition(" would")[0]
    remedied = compute_link(link.scenario.with_values({"pump_power": enough}))
    assert remedied.frames > 0 and remedied.scenario.pump_power < 1.02 * link.threshold_power


@pytest.mark.parametrize(
    "values",
    [
        {"visibility": 1},
        {"visibility": 1e-6, "rain_rate": 1e12, "attenuation": 1e12, "optics_loss": 1e12},
        {"attenuation": 1e6, "initial_range": 1e9},
        {"optics_loss": 1e4},
        {"optics_loss": 1e4, "pump_power": 1e9},
        {"attenuation": 1600, "pump_power": 1e9},
        {"rain_rate": 1000, "initial_range": 1e5, "speed": 0},
        {"pump_power": 0},
    ],
    ids=str,
)
def test_a_loss_that_underflows_is_no_beam(values):
    result = run(Scenario(**values))
    summary = json.loads(json.dumps(result.summary(), allow_nan=False))
    assert (summary["frames"], summary["end_reason"], summary["max_detuning_hz"]) == (
        0,
        "below_threshold",
        None,
    )
    assert all(np.isfinite(curve.y).all() for curve in gain_chart(result.link).curves)
    assert "No beam" in [words.text for words in words_of(budget_chart(result))]


def test_the_waterfall_of_a_frame_leads_to_the_next_frame():
    values = {"compensation_trigger": 1e10, "compensation_loss": 0.5, "optics_loss": 1, "rain_rate": 1}
    result = run(Scenario(speed=200, max_duration=1e-3, **values))
    frames = result.columns()
    converted = int(frames["compensations"].argmax())
    for index in (3, converted):
        for with_data, powers in ((False, frames["beam_power_w"]), (True, frames["amplitude_sqrt_w"] ** 2)):
            chart = budget_chart(result, index + 1, with_data)
            assert ("Converter" in chart.x.categories) == (index == converted)
            assert chart.picture.trip.sent == powers[index]
            growth = 10 * math.log10(powers[index + 1] / powers[index])
            assert chart.curves[0].y[-1] == pytest.approx(growth, abs=1e-8)


@pytest.mark.parametrize("size", [(620, 200), (1000, 480), (250, 400)])
def test_the_picture_shows_each_stage_within_its_room(size):
    words = words_of(budget_chart(run(Scenario(speed=200), "none")), size)
    shown = {each.text for each in words}
    assert shown >= {"Gain medium", "Modulator", "Air", "1% splitter", "Detector", "Retroreflector"}
    assert shown >= {"451 W", "389.9 W", "3.899 W", "386 W", "333.7 W", "margin +6.76 dB", "0 dB"}
    assert all(0 < each.at[0] < size[0] and 0 < each.at[1] < size[1] for each in words)


def test_the_picture_exports_with_its_text(tmp_path):
    save_image(tmp_path / "budget.svg", [budget_chart(run(Scenario(visibility=2000), "none"))])
    drawing = (tmp_path / "budget.svg").read_text("utf-8")
    assert all(f">{text}</text>" in drawing for text in ("Gain medium", "No beam", "haze, 2 km visibility"))


def test_the_causes_add_up_to_the_frames_own_retention():
    link = compute_link(Scenario(attenuation=0.2, visibility=2e4, rain_rate=0.1, optics_loss=0.3))
    frame = link.at([100])
    distance, retention = frame["range_m"][0], frame["round_trip_retention"][0]
    causes = losses_by_cause(link.scenario, link.cavity.losses(distance), distance)
    assert list(causes) == ["diffraction", "attenuation", "haze", "rain", "splitter", "optics"]
    assert sum(causes.values()) == pytest.approx(-10 * math.log10(retention), rel=1e-13)
    assert link.cavity.losses(distance).log_retention == pytest.approx(math.log(retention), rel=1e-13)
