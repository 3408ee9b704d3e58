"""Compares what was commanded, what was measured, and what a battery can do.

Each alarm has one check, which only names its symptom. `Alarms` times the symptoms, and
alarm_rules.py says what is done about those that last. No evidence spans a gap in the readings.
"""

from .battery import EarlyCollapse, OpenCircuit
from .battery_trial import CLEAR, CONFIRMED, BatteryTrial
from .loads import LoadChecks
from .meters import ShuntSign, StuckVoltage, UnmeasuredDrain
from .scene import Scene
from .sources import SourceChecks


class Diagnosis:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.trial = BatteryTrial(scene)
        self._sources = SourceChecks(scene)
        self._voltmeter = StuckVoltage(scene)
        # Whether the last readings could be believed, and with which sign.
        self._believed = True
        self._sign = scene.sensing.sign
        self._renew_checks()

    def start_afresh(self) -> None:
        self.trial.start_afresh()
        self._renew_checks()

    def examine(self, supplied: bool) -> list[str]:
        """The symptoms that show now."""
        scene, sensing = self._scene, self._scene.sensing
        symptoms: list[str] = []
        scene.look()
        self._check_limits(symptoms)
        prognosis = scene.estimation.prognosis
        if prognosis.symptom:
            symptoms.append(prognosis.symptom)
        if scene.bank.has_generator:
            self._check_engine(symptoms)
        has_shunt = sensing.measured and not scene.bank.rough
        stuck = has_shunt and self._voltmeter.shows()
        if stuck:
            symptoms.append("voltage_stuck")
        self._mind_the_gap(has_shunt and not stuck)
        if sensing.measured and not scene.bank.other_source and self._sources.float_too_high():
            symptoms.append("float_too_high")
        if has_shunt:
            self._check_shunt(symptoms)
            self._check_battery(symptoms)
        elif scene.alarms.ongoing("shunt_reversed"):
            symptoms.append("shunt_reversed")
        # Until the shunt's sign is trusted, its current says nothing against the other parts.
        if self._shunt_sign.is_trusted and sensing.measured:
            if self._sources.overcharge():
                symptoms.append("overcharge")
            if has_shunt and scene.steered:
                self._check_sources(symptoms)
                self._check_loads(symptoms, supplied)
        self._run_trial(symptoms)
        return symptoms

    def _renew_checks(self) -> None:
        scene = self._scene
        self._shunt_sign = ShuntSign(scene)
        self._drain = UnmeasuredDrain(scene)
        self._open_circuit = OpenCircuit(scene)
        self._collapse = EarlyCollapse(scene)
        self._loads = LoadChecks(scene)

    def _mind_the_gap(self, believed: bool) -> None:
        """One lost sample does not end the trial's evidence, which comes in whole windows."""
        sign = self._scene.sensing.sign
        if sign != self._sign:
            self.start_afresh()
        elif believed != self._believed:
            self._renew_checks()
        self._believed = believed
        self._sign = sign

    def _check_limits(self, symptoms: list[str]) -> None:
        """These were measured, or reported, and need no inference."""
        scene, sensing = self._scene, self._scene.sensing
        fault = scene.estimation.fault
        not_our_charger = fault == "charge_overcurrent" and not scene.live
        if fault and fault != "battery_shorted" and not not_our_charger:
            symptoms.append(fault)
        if sensing.sample.trouble:
            symptoms.append(sensing.sample.trouble)
        if sensing.thermometer.failed:
            symptoms.append("temperature_sensor")

    def _check_engine(self, symptoms: list[str]) -> None:
        if self._sources.generator_failed():
            symptoms.append("generator_failed")
        if self._sources.generator_not_stopping():
            symptoms.append("generator_not_stopping")

    def _check_shunt(self, symptoms: list[str]) -> None:
        sensing = self._scene.sensing
        if sensing.clipped:
            symptoms.append("shunt_clipped")
        # In the sun, a stuck voltage could pass for one that a charger holds up.
        voltage_is_alive = bool(sensing.sample.mains) or self._voltmeter.has_moved_lately
        if self._shunt_sign.reads_backwards(voltage_is_alive and self._believed):
            symptoms.append("shunt_reversed")
        if self._drain.shows():
            symptoms.append("shunt_dead")

    def _check_battery(self, symptoms: list[str]) -> None:
        scene = self._scene
        if self._open_circuit.shows():
            symptoms.append("battery_open")
        if self._collapse.shows():
            symptoms.append("battery_weak")
        # A cell that has given way looks like a resistance too.
        if scene.estimation.resistance.has_risen and "battery_weak" not in scene.alarms.codes:
            symptoms.append("high_resistance")

    def _check_sources(self, symptoms: list[str]) -> None:
        scene, sources = self._scene, self._sources
        if not scene.bank.other_source and sources.charges_unasked():
            symptoms.append("stray_source")
        if scene.sensing.mains_check.contradicted:
            symptoms.append("mains_sensor")
        if sources.charger_no_output():
            symptoms.append("charger_no_output")
        if sources.generator_no_output():
            symptoms.append("generator_no_output")
        if sources.solar_no_output():
            symptoms.append("solar_no_output")

    def _check_loads(self, symptoms: list[str], supplied: bool) -> None:
        if self._loads.no_discharge(supplied):
            symptoms.append("no_discharge")
        if self._loads.load_not_stopping(supplied):
            symptoms.append("load_not_stopping")

    def _run_trial(self, symptoms: list[str]) -> None:
        scene, trial = self._scene, self.trial
        estimation, alarms = scene.estimation, scene.alarms
        trial.pass_time(scene.sensing.step_s)
        if estimation.window_ended:
            window = estimation.reviewed
            trusted = self._believed and self._shunt_sign.is_trusted
            # Equalising and a recovery overcharge the battery on purpose.
            if window and trusted and scene.commands.stage != "equalise":
                trial.review(window)
            else:
                trial.start_afresh()
        if trial.state == CONFIRMED:
            symptoms.append("battery_shorted")
            alarms.withdraw("charge_stalled")
            trial.enter(CLEAR)
        if trial.under_way:
            symptoms.append("battery_suspect")
        elif "battery_suspect" in alarms.codes:
            alarms.withdraw("battery_suspect")
        if trial.stalls():
            symptoms.append("charge_stalled")
        # A full charge, or a load that explains it, shows that the battery was not to blame.
        if "charge_timeout" in alarms.codes and estimation.balance.is_explained:
            alarms.withdraw("charge_timeout")
