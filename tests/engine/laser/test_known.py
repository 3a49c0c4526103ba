"""The laser against an independent implementation, the paper, and the textbook."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

from engine import Monitor, Scenario, compute_link, simulate_laser
from engine.laser.integration import Integration
from engine.laser.outcome import LaserRun
from engine.laser.settings import LaserSettings
from engine.laser.solver.lines import expm1
from engine.laser.theory import Response
from engine.link.cavity import Cavity
from tests.plain_laser import disagreements
from tests.support import reference_rows

ROOM = {"initial_range": 3, "optics_loss": 1, "pump_power": 60}


def without_emission(scenario, duration, disturbance=1.0):
    cavity = Cavity(scenario, scenario.motion)
    integration = Integration(cavity, LaserSettings(), duration, photon=0.0)
    integration.laser["power"][0, 0] *= disturbance
    return LaserRun(scenario, LaserSettings(), cavity, integration.run(Monitor()), duration)


@pytest.mark.parametrize("row", reference_rows("laser"))
def test_the_reference_table(row):
    run = simulate_laser(Scenario(**row["set"]), row["start"], row["held"], row["duration"])
    summary = run.summary()
    assert disagreements(summary, row, Response(run.cavity).frame) == {}
    assert summary["edge_share"] < 1e-4


def test_the_closed_forms_of_the_default_link():
    summary = simulate_laser(Scenario(), "dark").summary()
    assert summary["relaxation_hz"] == pytest.approx(4598, abs=0.5)
    assert summary["damping_s"] == pytest.approx(74.6e-6, abs=0.05e-6)
    assert simulate_laser(Scenario(gain_lifetime=1e-6), "dark").summary()["relaxation_hz"] is None


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"speed": 20, "direction_angle": 150, "visibility": 10e3, "optics_loss": 1.5},
        {"initial_range": 30, "speed": 1},
        {
            "compensation_trigger": 40e9,
            "compensation_loss": 1,
            "compensation_delay": 2e-3,
            "max_duration": 0.1,
        },
    ],
    ids=str,
)
def test_with_no_emission_and_a_short_lifetime_it_is_algorithm_1(values):
    scenario = Scenario(gain_lifetime=1e-12, **values)
    link = compute_link(scenario)
    series = without_emission(scenario, 0.95 * link.duration).series()
    frames = link.indices_at(series["time_s"][1:] * (1 - 1e-9))
    assert len(frames) > 100
    assert series["first_beam_detuning_hz"][1:] == pytest.approx(link.at(frames)["detuning_hz"], abs=1e6)
    # What leaves the medium at a frame's end is the next frame's beam.
    assert series["power_w"][1:] == pytest.approx(link.at(frames + 1)["beam_power_w"], rel=1e-3)
    assert series["first_beam_w"] == pytest.approx(series["power_w"])


@pytest.mark.parametrize("start", ["stable", "dark"])
@pytest.mark.parametrize("values", [{}, ROOM, {"pump_power": 43}, {"gain_lifetime": 1e-9}], ids=str)
def test_at_rest_it_settles_on_the_stable_power(values, start):
    scenario = Scenario(speed=0, **values)
    run = simulate_laser(scenario, start, duration=1.0)
    assert run.summary()["late_power_w"] == pytest.approx(compute_link(scenario).stable_power, rel=2e-4)
    assert run.summary()["takeover_s"] is None


@pytest.mark.parametrize("values", [ROOM, {"initial_range": 100, "optics_loss": 2}, {}], ids=str)
def test_a_small_disturbance_rings_and_decays_as_the_closed_forms_say(values):
    scenario = Scenario(speed=0, **values)
    response = Response(Cavity(scenario, scenario.motion))
    run = without_emission(scenario, 2.5 * response.damping, disturbance=1.02)
    times, powers = (run.series()[key][1:] for key in ("time_s", "power_w"))

    def ringing(time, size, frequency, damping, phase):
        return size * np.exp(-time / damping) * np.cos(2 * math.pi * frequency * time + phase)

    guess = 0.02, response.relaxation * (1 + 0.1 / (response.relaxation * run.duration)), run.duration, 0
    _, frequency, damping, _ = curve_fit(ringing, times, np.log(powers / run.cavity.start_power), guess)[0]
    assert frequency == pytest.approx(response.relaxation, rel=0.01)
    assert damping == pytest.approx(response.damping, rel=0.02)


def test_a_large_disturbance_follows_the_textbook_equations():
    scenario = Scenario(speed=0, initial_range=3, pump_power=5)
    run = without_emission(scenario, 2e-4, disturbance=8.0)
    series, response = run.series(), Response(run.cavity)
    r, loss = response.pumping, response.loss

    def slopes(_, state):  # of the power and the gain, each over its stable value
        power, gain = state
        return loss * (gain - 1) * power / response.frame, (
            r - gain - (r - 1) * gain * power
        ) / response.lifetime

    times = series["time_s"][1:]
    power, gain = solve_ivp(slopes, (0, 2e-4), (8.0, 1.0), t_eval=times, rtol=1e-9, atol=1e-12).y
    assert series["power_w"][1:] == pytest.approx(power * run.cavity.start_power, rel=2e-3)
    assert series["log_gain"][1:] == pytest.approx(gain * loss, rel=2e-3)


@pytest.mark.parametrize(
    ("values", "start", "duration"),
    [({"speed": 0}, "dark", 1e-3), ({}, "stable", 0.03), (ROOM | {"speed": 0}, "dark", 3e-5)],
    ids=str,
)
def test_the_pumps_energy_is_accounted_for(values, start, duration):
    scenario = Scenario(**values)
    run = simulate_laser(scenario, start, duration=duration)
    series, c = run.series(), run.cavity.constants
    times, powers, gains = series["time_s"], series["power_w"], series["log_gain"]
    retention = np.array([run.cavity.retention(each) for each in run.cavity.motion.ranges_at(times)])
    fluorescence = np.trapezoid(c.centre_saturation * gains, times)
    in_medium = scenario.gain_lifetime * c.centre_saturation * (gains[-1] - gains[0])
    in_flight = Response(run.cavity).frame * (powers[-1] - powers[0])
    lost = np.trapezoid((1 - retention) * powers, times)
    assert fluorescence + in_medium + in_flight + lost == pytest.approx(c.pump * times[-1], rel=0.005)


def test_the_quick_exponential():
    for x in (*np.geomspace(1e-30, 20, 40), *-np.geomspace(1e-30, 700, 40)):
        assert expm1(x) == pytest.approx(math.expm1(x), rel=1e-12, abs=0)
