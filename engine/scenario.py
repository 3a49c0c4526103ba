"""Every parameter of a link, declared once."""

# ruff: noqa: RUF009  (each call is one of `field`)

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Unpack

from engine.base.arrays import Triple
from engine.base.names import known_key, with_known_keys
from engine.base.parameter import Declaration, Parameter, When, given, is_unset
from engine.declarations import Choice, Direction, Formulas, Location, Lookup, LookupRows, Recording, Vector
from engine.keys import ScenarioArguments
from engine.loss.kinds import LOSSES, loss_from, read_by_loss
from engine.loss.model import Loss
from engine.messages import named, worded
from engine.motion.kinds import check_motion, kind_of, motion_from, read_by_motion
from engine.motion.model import MAX_RANGE, MAX_SPEED, PATH_NAMES, Motion
from engine.motion.straight import PapersLine
from engine.physics.air import HAZE_WAVELENGTHS
from engine.tracks.track import Track

SPEED_OF_LIGHT = 299_792_458.0  # m/s

# The groups of the form, in its order.
GROUPS = (
    MOTION := "Motion",
    GAIN_MEDIUM := "Gain medium",
    COMPENSATION := "Doppler compensation",
    OPTICS := "Beam and receiver",
    SIGNAL := "Signal",
    REAL_LINK := "Air, optics and detector",
    REAL_MEDIUM := "Real gain media",
    VIEW := "Field of view",
    CHARGING := "Charging",
    LIMITS := "Limits of the run",
    RESTARTS := "Restarts",
)


def _declared(declaration: Declaration[Any]) -> Any:
    return field(default=declaration.default, metadata={"declaration": declaration})


def _declare(default: float | None, *description: Any, **display: Any) -> Any:
    return _declared(replace(Parameter(*description, **display), default=default))


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The inputs of one link; the defaults are the paper's.

    Args:
        **values: Any of the [parameters](parameters.md), by key. Each is a number in the declared unit,
            or text with any unit of that kind, such as `"18 km/h"`, and is read back as a number.

    Raises:
        InputError: A value is bad. `key` names it.

    Source: the simulation settings of arXiv:2403.16694.
    """

    # fmt: off
    pump_power: float = _declare(
        200.0, "Pump power", "P_in", "W", 0, 1e9, GAIN_MEDIUM,
        "Power that pumps the gain medium. A beam forms only above the threshold power.",
        slider=(10, 2000), logarithmic=True)
    pump_efficiency: float = _declare(
        0.7, "Pump efficiency", "η", "", 1e-6, 1, GAIN_MEDIUM,
        "Share of the pump power that the gain medium can give to the beam.")
    saturation_intensity: float = _declare(
        1.2e7, "Saturation intensity", "I_s", "W/m²", 1, 1e14, GAIN_MEDIUM,
        "Intensity at which the gain coefficient halves, at the centre of the gain line.")
    gain_area: float = _declare(
        12.56e-6, "Gain cross-section", "S_g", "m²", 1e-12, 1, GAIN_MEDIUM,
        "Effective cross-sectional area of the gain medium.", form_unit="mm²", form_exponent=-6)
    linewidth: float = _declare(
        120e9, "Linewidth", "Δf_H", "Hz", 1e3, 1e14, GAIN_MEDIUM,
        "Full width at half maximum of the gain line. A wider line tolerates more Doppler shift.",
        form_unit="GHz", form_exponent=9)
    centre_frequency: float = _declare(
        281.96e12, "Centre frequency", "f_0", "Hz", 1e11, 1e16, GAIN_MEDIUM,
        "Centre of the gain line, and the beam's frequency at the start. It sets the Doppler shift.",
        form_unit="THz", form_exponent=12)
    loss_model: str = _declared(Choice(
        "Loss model", OPTICS, "Where the loss against range comes from. The air and the optics add to it.",
        {word: kind.label for word, kind in LOSSES.items()}, default="paper"))
    loss_table: LookupRows | None = _declared(Lookup(
        "Loss table", OPTICS,
        "Ranges, each with the loss of a round trip. It is linear in decibels between rows; outside them "
        "there is no beam.",
        (Parameter("Range", "", "m", 0, MAX_RANGE, OPTICS, "", key="range_m"),
         Parameter("Loss", "", "dB", 0, 1e4, OPTICS, "", key="loss_db")),
        used=read_by_loss("loss_table"), unset_text="none"))
    wavelength: float = _declare(
        1064e-9, "Wavelength", "λ", "m", 1e-8, 1e-2, OPTICS,
        "Wavelength of the beam. It sets the diffraction loss, and should agree with the centre frequency.",
        form_unit="nm", form_exponent=-9)
    diffraction_angle: float = _declare(
        0.2e-3, "Diffraction angle", "φ", "rad", 1e-8, 1, OPTICS,
        "Half-angle at which the beam spreads.", form_unit="mrad", form_exponent=-3,
        used=read_by_loss("diffraction_angle"))
    receiver_area: float = _declare(
        0.1256, "Receiver area", "S", "m²", 1e-10, 1e4, OPTICS,
        "Effective area of the receiving surface.", used=read_by_loss("receiver_area"))
    transmitter_focal_length: float = _declare(
        0.03, "Transmitter's lens", "f_t", "m", 1e-4, 100, OPTICS,
        "Focal length of the lens in the transmitter's cat's eye.",
        form_unit="mm", form_exponent=-3, used=read_by_loss("transmitter_focal_length"))
    transmitter_defocus: float = _declare(
        0.15e-3, "Transmitter's defocus", "d_t", "m", -1, 1, OPTICS,
        "How far the transmitter's mirror lies beyond its lens's focus. It acts as a curvature of d / f².",
        form_unit="mm", form_exponent=-3, slider=(-0.12e-3, 0.6e-3), used=read_by_loss("transmitter_defocus"))
    receiver_focal_length: float = _declare(
        0.03, "Receiver's lens", "f_r", "m", 1e-4, 100, OPTICS,
        "Focal length of the lens in the receiver's cat's eye.",
        form_unit="mm", form_exponent=-3, used=read_by_loss("receiver_focal_length"))
    receiver_defocus: float = _declare(
        0.15e-3, "Receiver's defocus", "d_r", "m", -1, 1, OPTICS,
        "How far the receiver's mirror lies beyond its lens's focus.",
        form_unit="mm", form_exponent=-3, slider=(-0.12e-3, 0.6e-3), used=read_by_loss("receiver_defocus"))
    magnification: float = _declare(
        1.0, "Magnification", "M", "", 0.01, 1000, OPTICS,
        "How much a telescope after the gain medium widens the beam.", used=read_by_loss("magnification"))
    thermal_lens: float = _declare(
        0.0, "Thermal lens", "", "1/m", -1000, 1000, OPTICS,
        "Dioptric power of the gain medium, for one pass. It does not follow the pump power.",
        slider=(-0.3, 1.5), used=read_by_loss("thermal_lens"))
    splitting_ratio: float = _declare(
        0.01, "Splitting ratio", "α", "", 1e-6, 0.999999, OPTICS,
        "Share of the received power that goes to the detector. The rest returns to the transmitter.")
    max_received_power: float = _declare(
        0.01, "Detector limit (assumed)", "P_r,max", "W", 1e-12, 1e9, SIGNAL,
        "Most power that the detector may receive. The paper gives no value: 10 dBm is an assumption. "
        "It limits the throughput, not the number of frames.", form_unit="mW", form_exponent=-3)
    noise_density: float = _declare(
        10 ** -20.4, "Noise density", "n_0", "W/Hz", 1e-30, 1e-3, SIGNAL,
        "One-sided power spectral density of the receiver's noise.", form_unit="dBm/Hz")
    bandwidth: float = _declare(
        1e9, "Bandwidth", "B_1", "Hz", 1, 1e14, SIGNAL,
        "Bandwidth of a burst's first frame. It fixes the symbols in a frame; later ones scale with 1/range.",
        form_unit="GHz", form_exponent=9)
    min_rate: float = _declare(
        0.1, "Minimum rate", "C_th", "bit/s", 1e-12, 1e15, SIGNAL,
        "The link ends at the first frame whose rate cannot exceed this.")
    initial_range: float = _declare(
        1000.0, "Initial range", "|q_0|", "m", 1e-3, MAX_RANGE, MOTION,
        "Distance from the transmitter to the receiver at the start.", slider=(1, 3000), logarithmic=True,
        used=read_by_motion("initial_range"))
    speed: float = _declare(
        5.0, "Speed", "|v|", "m/s", 0, MAX_SPEED, MOTION,
        "Constant speed of the receiver. At rest, the link never ends.", slider=(0.01, 500), logarithmic=True,
        used=read_by_motion("speed", "with the paper's motion, or a path that names it"))
    direction_angle: float = _declare(
        0.0, "Direction angle", "θ_0", "°", 0, 180, MOTION,
        "Angle between the velocity and the line from the transmitter: 0° is away, 90° across, 180° towards.",
        slider=(0, 180), used=read_by_motion("direction_angle"))
    position: Triple | None = _declared(Vector(
        "Position", MOTION, "Where the receiver starts.", "m", unset_text="x, y, z"))
    velocity: Triple | None = _declared(Vector(
        "Velocity", MOTION, "The receiver's constant velocity from its position. Unset, it is at rest.",
        "m/s", MAX_SPEED, unset_text="at rest"))
    path: str | None = _declared(Formulas(
        "Path", MOTION,
        "The receiver's x, y and z in metres, as formulas in t, in seconds, up to the maximum duration. "
        "They may use speed, pi, + - * / ^, sin, cos, tan, atan, tanh, exp, log, sqrt, abs, min and max.",
        ("x", "y", "z"), PATH_NAMES))
    track: Track | None = _declared(Recording(
        "Track", MOTION,
        "A recorded motion. It replaces the initial range, the speed and the direction angle."))
    track_smoothing: float | None = _declare(
        None, "Track smoothing", "", "m", 0, 1e6, MOTION,
        "The noise in a track's positions. If set, a smoothing spline replaces the straight segments.",
        used=read_by_motion("track_smoothing"))
    transmitter: Triple = _declared(Vector(
        "Transmitter", MOTION,
        "Where it is, in the frame of the positions. Latitude, longitude and height for a geographic track.",
        "m", default=(0.0, 0.0, 0.0), used=read_by_motion("transmitter")))
    max_duration: float | None = _declare(
        None, "Maximum duration", "", "s", 1e-12, 1e9, LIMITS,
        "If set, a frame counts only if it ends by this time.")
    min_range: float = _declare(
        0.1, "Minimum range", "", "m", 1e-4, 1e9, LIMITS,
        "The run stops when the receiver comes closer than this to the transmitter.")
    compensation_trigger: float | None = _declare(
        None, "Trigger", "", "Hz", 1, 1e15, COMPENSATION,
        "If set, a converter returns the beam to the centre frequency whenever the detuning reaches this.",
        form_unit="GHz", form_exponent=9)
    compensation_loss: float = _declare(
        0.0, "Converter loss", "", "dB", 0, 100, COMPENSATION,
        "Power lost in the converter, on each pass in which it acts.", used=given("compensation_trigger"))
    compensation_delay: float = _declare(
        0.0, "Converter delay", "", "s", 0, 1e3, COMPENSATION,
        "Time from reaching the trigger until the converter acts. The detuning grows meanwhile.",
        form_unit="ms", form_exponent=-3, used=given("compensation_trigger"))
    attenuation: float = _declare(
        0.0, "Attenuation", "", "dB/km", 0, 1e12, REAL_LINK,
        "Loss in the air, one way. It adds to that of the visibility and the rain.")
    visibility: float | None = _declare(
        None, "Visibility (2%)", "V", "m", 1e-6, 1e7, REAL_LINK,
        "The range at which haze or fog leaves 2% contrast. Instruments report 5%: multiply that by 1.31.")
    rain_rate: float = _declare(
        0.0, "Rain", "R", "mm/h", 0, 1e12, REAL_LINK,
        "Rainfall along the path. 2.5 mm/h is light rain, and 25 mm/h heavy.")
    optics_loss: float = _declare(
        0.0, "Optics loss", "", "dB", 0, 1e12, REAL_LINK,
        "Loss in the mirrors, the modulator and the coupling, for one round trip.")
    detector_efficiency: float | None = _declare(
        None, "Detector efficiency", "", "", 1e-6, 1, REAL_LINK,
        "The detector's quantum efficiency. If set, shot noise is added to the noise density.")
    restart_delay: float | None = _declare(
        None, "Restart delay", "", "s", 1e-9, 1e9, RESTARTS,
        "If set, the link starts again this long after each drop, until the track or the time limit ends.",
        form_unit="ms", form_exponent=-3)
    gain_lifetime: float = _declare(
        230e-6, "Lifetime", "τ", "s", 1e-12, 1, REAL_MEDIUM,
        "How long the gain medium stores its energy. Only the laser in time uses it.",
        form_unit="µs", form_exponent=-6)
    transmitter_view: float | None = _declare(
        None, "Transmitter's view", "", "°", 1e-6, 180, VIEW,
        "If set, the link is up only while the receiver is within this half-angle of the transmitter's axis.")
    receiver_view: float | None = _declare(
        None, "Receiver's view", "", "°", 1e-6, 180, VIEW,
        "If set, the link is up only while the transmitter is within this half-angle of the receiver's axis.")
    transmitter_axis: Triple | None = _declared(Direction(
        "Transmitter's axis", VIEW,
        "Where the transmitter faces, in the frame of the positions. Unset, it faces the receiver's start.",
        unset_text="at the receiver's start"))
    receiver_axis: Triple | None = _declared(Direction(
        "Receiver's axis", VIEW,
        "Where it faces at the start, in the frame of the positions. Unset, it faces the transmitter.",
        unset_text="at the transmitter"))
    receiver_mount: Triple | None = _declared(Direction(
        "Receiver's mount", VIEW,
        "Where the receiver faces in the recorded body's own frame, such as 0, 0, 1 on a drone's back.",
        used=read_by_motion("receiver_mount", "with a track that has attitudes")))
    charging_share: float = _declare(
        0.0, "Share to the cell", "", "", 0, 0.999999, CHARGING,
        "Share of the light that the splitter would return, which goes to a photovoltaic cell instead.")
    charging_efficiency: float = _declare(
        0.2, "Cell efficiency", "", "", 0, 1, CHARGING,
        "Share of the light on the photovoltaic cell that becomes electric power.",
        used=When(worded("if {charging_share} is above 0"), lambda values: values.charging_share > 0))
    # fmt: on

    if TYPE_CHECKING:  # the arguments may be text, though the attributes are numbers

        def __init__(self, **values: Unpack[ScenarioArguments]) -> None: ...

    def __repr__(self) -> str:
        changed = [item.name for item in fields(self) if getattr(self, item.name) != item.default]
        return f"Scenario({', '.join(f'{key}={getattr(self, key)!r}' for key in changed)})"

    def __post_init__(self) -> None:
        self._settle(key for key, value in vars(self).items() if value is not DECLARATIONS[key].default)

    def _settle(self, keys: Iterable[str]) -> None:
        """Read the values of `keys`, and check that all go together."""
        for key in sorted(keys, key=KEYS.index):  # the track decides how the transmitter is read
            object.__setattr__(self, key, self.declaration(key).parse(getattr(self, key)))
        check_motion(self)

    @property
    def motion(self) -> Motion:
        """Where the receiver is, and how it faces, at any time."""
        return motion_from(self)

    @property
    def loss(self) -> Loss:
        """The shares of the power that are kept out and back, at any range."""
        return loss_from(self)

    @property
    def has_end(self) -> bool:
        """Whether the motion or the time limit ends the run, whatever the link does."""
        return self.max_duration is not None or not kind_of(self).uniform

    def with_values(self, values: Mapping[str, object]) -> "Scenario":
        """A copy with `values` changed. Keys may be in any letter case; an unknown one is refused."""
        changes = with_known_keys(values, DECLARATIONS)
        if not (is_unset(changes.get("position")) and is_unset(changes.get("path"))):
            kept = () if is_unset(changes.get("path")) else ("speed",)  # the paper's other values give way
            changes = {key: getattr(Scenario, key) for key in PapersLine.keys if key not in kept} | changes
        changed = object.__new__(type(self))  # a study's inner loop: the other values are not read again
        vars(changed).update(vars(self), **changes)
        changed._settle(changes)
        return changed

    def declaration(self, key: str, on_form: bool = False) -> Declaration[Any]:
        """How the value of `key` is read and shown here. Documents never follow what holds only `on_form`."""
        if on_form and key == "receiver_area" and self.loss_model == "resonator":
            return _APERTURE
        geographic = key == "transmitter" and self.track is not None and self.track.geodetic
        return GEOGRAPHIC_TRANSMITTER if geographic else DECLARATIONS[key]

    def value_text(self, key: str) -> str:
        """The value of any key, with its unit."""
        return self.declaration(key).text(getattr(self, key))

    def unused(self, changes: Mapping[str, object] | None = None, *, laser: bool = True) -> dict[str, str]:
        """The keys whose values make no difference, each with a sentence that says so.

        `changes` are values to suppose, which are not checked. `laser` says whether the laser in time is run.
        """
        values = SimpleNamespace(**{**vars(self), **changes}) if changes else self
        idle = [key for key, when in _CONDITIONS.items() if not when.holds(values)]
        return {key: _WHY_UNUSED[key] for key in idle + ["gain_lifetime"] * (not laser)}

    def ignored(self) -> dict[str, str]:
        """Those of `unused` that were changed from their defaults."""
        changed = (key for key in _CONDITIONS if getattr(self, key) != DECLARATIONS[key].default)
        return {key: _WHY_UNUSED[key] for key in changed if not _CONDITIONS[key].holds(self)}

    def without_ignored(self) -> "Scenario":
        """A copy in which what the motion leaves unused is at its default."""
        idle = (DECLARATIONS[key] for key in self.ignored())
        return self.with_values({each.key: each.default for each in idle if each.group == MOTION})

    def differences(self, other: "Scenario") -> list[str]:
        """The keys whose values differ in `other`."""
        return [key for key in KEYS if getattr(self, key) != getattr(other, key)]

    def warnings(self) -> list[str]:
        """What is allowed but probably not meant."""
        found = [*self.ignored().values(), *getattr(self.loss_table, "notes", ())]
        implied = SPEED_OF_LIGHT / self.centre_frequency
        if abs(self.wavelength / implied - 1) > 0.01:
            found.append(
                f"The wavelength ({self.wavelength * 1e9:.5g} nm) and the centre frequency "
                f"(that of {implied * 1e9:.5g} nm) disagree by more than 1%."
            )
        shortest, longest = HAZE_WAVELENGTHS
        if self.visibility is not None and not shortest <= self.wavelength <= longest:
            found.append(
                f"The law for visibility holds from {shortest * 1e9:g} to {longest * 1e9:g} nm, not at "
                f"{self.wavelength * 1e9:.5g} nm. Give the attenuation instead, if you know it."
            )
        if self.visibility is not None and self.rain_rate > 0:
            found.append(
                "Rain lowers the visibility too, so with both set its loss may be counted twice. "
                "Give the visibility without the rain, or only one of them."
            )
        return found


DECLARATIONS: dict[str, Declaration[Any]] = {
    item.name: replace(item.metadata["declaration"], key=item.name) for item in fields(Scenario)
}
PARAMETERS = {key: each for key, each in DECLARATIONS.items() if isinstance(each, Parameter)}  # the numbers
KEYS = tuple(DECLARATIONS)
LABELS = {key: each.label for key, each in DECLARATIONS.items()}
MOTION_KEYS = (*(key for key, each in DECLARATIONS.items() if each.group == MOTION), "receiver_mount")
GEOGRAPHIC_TRANSMITTER = Location(
    "Transmitter", MOTION, "Its latitude and longitude, in degrees, and its height in metres.",
    key="transmitter", default=(0.0, 0.0, 0.0))  # fmt: skip
_APERTURE = replace(PARAMETERS["receiver_area"], form_unit="mm²", form_exponent=-6)  # of a cat's eye
_CONDITIONS = {key: each.used for key, each in DECLARATIONS.items() if each.used}
_ONLY = {key: when.words for key, when in _CONDITIONS.items()} | {"gain_lifetime": "by the laser in time"}
_WHY_UNUSED = {key: named(key) + " is unused: it has no effect except " + _ONLY[key] + "." for key in _ONLY}


def resolve_key(name: str, known: Iterable[str] = KEYS) -> str:
    """The key that `name` spells, in any letter case or in American English. Raises `InputError`."""
    return known_key(name, known)
