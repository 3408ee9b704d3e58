"""Runs on the Pico: steps the installed firmware a minute at a time, as fast as it will go.

It prints a line for each step, and then the heap in the usual set-up and with everything loaded.
"""

import json
import os
import sys
import time

import machine
import onewire

STEPS = 1440
FOLDER_MODE = 0x4000

with open("/plante_slot") as file:
    slot = file.read()
# As the launcher does.
os.chdir(slot)
sys.path.insert(0, "")


def import_all(package):
    """The generator, plan, procedures, updater and both links, wherever they are kept."""
    for name, mode, *_ in list(os.ilistdir("/" + slot + "/" + package.replace(".", "/"))):
        if mode == FOLDER_MODE:
            import_all(package + "." + name)
        elif name.endswith(".mpy") and name != "__init__.mpy":
            __import__(package + "." + name[:-4])


def load_everything(device):
    import_all("plante")
    controller, settings = device.keeper.controller, device.keeper.stored.settings
    controller.configure(settings.changed(generator="auto", generator_w=1000))
    controller.follow_plan(bytes.fromhex("32" * 336), 0, 1 << 29)


def main():
    from plante.runtime import heap

    heap.pack_while_loading(True)
    from plante.runtime.device import Device
    from plante.runtime.platform import Platform
    from plante.runtime.start import UsbStream

    device = Device(Platform(machine, time, onewire, UsbStream(), "/", slot))
    heap.pack_while_loading(False)
    device.keeper.start_afresh()
    # The harness takes this as the sign to start its recording.
    device.sensors.bus.write(0x40, 0x07, 1)
    for step in range(STEPS):
        started_us = time.ticks_us()
        device.control_step(60000 if step else 0)
        took_us = time.ticks_diff(time.ticks_us(), started_us)
        sample, controller = device.sensors.sample, device.keeper.controller
        readings = sample.voltage_mv, sample.current_ma, sample.temperature_c, sample.mains
        decided = (
            controller.soc,
            controller.commands.stage,
            controller.estimation.wear.discharged_mas,
        )
        print(json.dumps((took_us, readings, decided)))
        # The main loop does these between steps.
        device.sensors.read_thermometer()
        if step % 10 == 0:
            heap.tidy()
    device.outputs.make_safe()
    usual = heap.free_bytes()
    load_everything(device)
    print(json.dumps((heap.total_bytes(), usual, heap.free_bytes())))


main()
os.chdir("/")
