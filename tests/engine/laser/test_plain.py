"""The laser's own choice of steps and frequencies, against every frame on a fixed comb."""

import math

import numpy as np
import pytest

from engine import Scenario, Track, simulate_laser
from engine.laser.media import MEDIA
from engine.laser.refinement import late_figures
from engine.laser.settings import LaserSettings
from engine.laser.simulation import first_run
from engine.laser.spectra import Spectra
from engine.laser.theory import Response
from engine.laser.views import view_laser
from engine.link.cavity import Cavity
from engine.scenario import SPEED_OF_LIGHT
from tests.plain_laser import disagreements, plain_laser


def check(scenario, start, held, duration, slices):
    run = simulate_laser(scenario, start, held, duration)
    found = run.summary()
    band = 1.5 * max(map(abs, Spectra(run).extent))
    lines = max(round(3 * band / found["late_width_hz"]), 60)
    slices = slices if run.late.record is run.record else max(slices, 16)
    expected = plain_laser(scenario, start, held, duration, band, lines, slices)
    if expected["late_power_w"] < 1e-4:  # bare emission, of which each band holds a different share
        assert found["late_power_w"] < 1e-4
        expected = {key: value for key, value in expected.items() if not key.startswith("late")}
    assert disagreements(found, expected, Response(run.cavity).frame) == {}
    return found


@pytest.mark.parametrize("seed", range(32))
def test_random_links_agree_with_the_plain_computation(seed):
    """The seed's five bits choose a track, a converter, its loss and delay, a held beam and a dark start."""
    random = np.random.default_rng(seed)
    on_track, compensated, flawed, held, dark = (bool(seed >> bit & 1) for bit in range(5))

    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    place = {
        "initial_range": between(1, 1500),
        "optics_loss": between(0.3, 3),
        "attenuation": between(0.01, 1),
    }
    scenario = Scenario(**list(MEDIA.values())[random.integers(len(MEDIA))], **place)
    threshold = Cavity(scenario, scenario.motion).threshold_power(scenario.initial_range)
    scenario = scenario.with_values({"pump_power": threshold * between(1.5, 4)})
    response = Response(Cavity(scenario, scenario.motion))
    frames = between(300, 1500)  # until the takeover
    step = scenario.linewidth * math.sqrt(18 / (response.loss * frames**3))
    speed, duration = step * SPEED_OF_LIGHT / (2 * scenario.centre_frequency), 5 * frames * response.frame
    values = {"speed": speed, "direction_angle": random.choice([0, 40, 180]).item()}
    if on_track:
        times = np.linspace(0, 1.01 * duration, round(between(4, 100)))
        turns = between(2, 8)
        ranges = scenario.initial_range + speed * duration / turns * np.sin(turns * times / duration)
        values["track"] = Track(times, np.column_stack([ranges, speed * times, 0 * times]))
    if compensated:
        values["compensation_trigger"] = step * frames * between(0.2, 1.5)
    if flawed:
        values |= {
            "compensation_loss": between(0.1, 2),
            "compensation_delay": duration * between(0.005, 0.05),
        }
    slices = 24 if dark else 4
    check(scenario.with_values(values), "dark" if dark else "stable", held, duration, slices)


def test_a_long_cavity_that_breaks_into_pulses():
    """Strides, which spread the light evenly round the cavity, would put the late detuning 7% further out."""
    scenario = Scenario(speed=20)
    pulsed = check(scenario, "stable", False, 0.04, slices=32)["late_detuning_hz"]
    even = plain_laser(scenario, "stable", False, 0.04, 60e9, 60, 1)["late_detuning_hz"]
    assert even / pulsed == pytest.approx(1.07, abs=0.01)


def test_the_slices_are_doubled_until_the_late_detuning_settles():
    scenario, duration = Scenario(initial_range=500, gain_lifetime=3e-5, speed=130), 0.019
    found = check(scenario, "stable", False, duration, slices=64)
    four = first_run(scenario, LaserSettings(duration=duration))
    assert found["late_detuning_range_hz"] is None
    assert late_figures(four.record)[0] / found["late_detuning_hz"] > 1.1
    assert all(found[key] == four.summary()[key] for key in ("takeover_s", "late_power_w"))


def test_a_late_spectrum_that_cannot_be_settled_is_given_as_a_range(monkeypatch):
    scenario, duration = Scenario(initial_range=500, gain_lifetime=3e-5, speed=130), 0.019
    settled = simulate_laser(scenario, duration=duration).summary()
    monkeypatch.setattr("engine.laser.refinement.MAX_SLICES", 4)
    view = view_laser(scenario, LaserSettings(duration=duration))
    for name in ("late_detuning", "late_width"):
        low, high = view.run.summary()[f"{name}_range_hz"]
        assert low < settled[f"{name}_hz"] < high
    assert " to " in dict(view.rows)["Late detuning"] and "has a range" in view.story[-1]


def test_a_short_cavity_whose_ringing_grows():
    scenario = Scenario(initial_range=2, speed=8, optics_loss=1, pump_power=40)
    run = simulate_laser(scenario, duration=1e-3)
    assert run.summary()["peak_power_w"] > 2 * run.cavity.start_power
    check(scenario, "stable", False, 1e-3, slices=1)


def test_near_the_threshold_the_moving_beam_is_weak():
    found = check(Scenario(pump_power=34), "stable", False, 0.08, slices=4)
    assert found["late_power_w"] < 0.5 * found["stable_power_w"]


def test_a_narrow_spectrum_that_starts_to_move():
    track = Track([0, 0.02, 0.024], [[60, 0, 0], [60, 0, 0], [60.04, 0, 0]])
    check(Scenario(track=track, optics_loss=2), "dark", False, 0.022, slices=4)
