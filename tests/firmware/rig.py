"""The whole firmware on a modelled board, with scripted readings. It runs under MicroPython too."""

import json
import os

from plante.links import console
from plante_sim.hardware.board import Board

BATTERY = {"chemistry": "flooded", "capacity_ah": 100, "cells": 6, "serial_link": "q1"}
SHUNT_OHM = 750e-6
POWER_PINS = ("charger_enable", "pv_enable", "battery_first", "essential_cut", "secondary_on")
POWER_PINS += ("tertiary_on", "generator", "generator_connect")


class Rig:
    """With `settings` None, the board is left as it is found."""

    def __init__(self, folder, definition, settings=BATTERY, **board_options):
        if "plante_a" not in os.listdir(folder):
            os.mkdir(folder + "/plante_a")
            with open(folder + "/plante_a/board.json", "w") as file:
                json.dump(dict(definition, build="test"), file)
        self.board = Board(definition, folder + "/", **board_options)
        self.usb, self.uart = self.board.usb, self.board.machine.uart
        self.measure(12.4, 0)
        self.boot()
        if settings is not None:
            self.ask("set", dict(BATTERY, **settings))
            self.run(1)

    def boot(self):
        self.device = None
        self.device = self.board.boot()
        self.serve()

    def measure(self, volts, amps, mains=True, celsius=25.0):
        self.board.battery_chip.bus_v = volts
        self.board.battery_chip.shunt_v = amps * SHUNT_OHM
        self.board.pin("mains").input_high = mains
        self.board.set_temperature(celsius)
        return self

    def serve(self):
        while self.device.turn():
            pass

    def run(self, seconds, step_s=1):
        """Steps of more than a second leap over the watchdog."""
        time = self.board.time
        for _ in range(seconds // step_s):
            time.fed_ms += (step_s - 1) * 1000
            time.sleep_ms(step_s * 1000)
            self.serve()
        return self

    def say(self, data, wire=None):
        wire = wire or self.usb
        wire.take_sent()
        wire.receive(data)
        self.serve()
        return wire.take_sent()

    def answer(self, command, arguments=None):
        reply = self.say(b"\n" + console.encode(7, command, arguments or {}))
        _, number, word, text = console.decode(reply.strip())
        assert number == 7
        return word, json.loads(text)

    def ask(self, command, arguments=None):
        word, payload = self.answer(command, arguments)
        assert word == "ok", payload
        return payload

    def history(self):
        records, next_day = [], 0
        while next_day is not None:
            page = self.ask("history", {"from_day": next_day})
            records += [dict(zip(page["fields"], row)) for row in page["records"]]
            next_day = page["next_day"]
        return records

    def is_high(self, name):
        return self.board.pin(name).high

    @property
    def outputs(self):
        duties = [self.board.pin(name).duty for name in ("set_point", "pv_pwm", "test_load")]
        return [self.is_high(name) for name in POWER_PINS] + duties

    @property
    def is_safe(self):
        return not any(self.outputs)

    @property
    def controller(self):
        return self.device.keeper.controller

    @property
    def events(self):
        return [event.reason for event in self.controller.events.entries]
