import calendar

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plante.drivers.ds18b20 import Ds18b20
from plante.drivers.ds3231 import Ds3231
from plante.drivers.i2c_bus import I2cBus
from plante.drivers.ina226 import Ina226
from plante.drivers.ina228 import Ina228
from plante.drivers.ntc import Ntc
from plante_sim.hardware import chips
from plante_sim.hardware.peripherals import Gpio, Machine, Time


def bus_with(address, kind):
    time = Time()
    machine = Machine(time, 4, 5)
    chip = machine.i2c.chips[address] = kind(lambda: time.now_ms)
    return I2cBus(machine, time, 0, 4, 5), chip, time


@pytest.mark.parametrize(
    ("model", "driver", "register", "code", "expected"),
    [
        (chips.Ina226, Ina226, 1, 0x0000, 0),
        (chips.Ina226, Ina226, 1, 0x0001, 2500),
        (chips.Ina226, Ina226, 1, 0xFFFF, -2500),
        (chips.Ina226, Ina226, 1, 0x7FFF, 81_917_500),
        (chips.Ina226, Ina226, 1, 0x8000, -81_920_000),
        (chips.Ina228, Ina228, 4, 0x000000, 0),
        (chips.Ina228, Ina228, 4, 0x000010, 312.5),
        (chips.Ina228, Ina228, 4, 0xFFFFF0, -312.5),
        (chips.Ina228, Ina228, 4, 0x7FFFF0, 163_839_687.5),
        (chips.Ina228, Ina228, 4, 0x800000, -163_840_000),
    ],
)
def test_shunt_codes_have_the_right_sign_and_scale(model, driver, register, code, expected):
    bus, chip, _ = bus_with(0x40, model)
    chip.registers[register] = code
    assert driver(bus, 0x40, False).shunt_nv() == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("model", "driver", "register", "code", "expected"),
    [
        (chips.Ina226, Ina226, 2, 0, 0),
        (chips.Ina226, Ina226, 2, 1, 1250),
        (chips.Ina226, Ina226, 2, 28800, 36_000_000),
        (chips.Ina226, Ina226, 2, 0x7FFF, None),
        (chips.Ina226, Ina226, 2, 0xFFFF, None),
        (chips.Ina228, Ina228, 5, 0, 0),
        (chips.Ina228, Ina228, 5, 0x000010, 195),
        (chips.Ina228, Ina228, 5, 0x3C0000, 48_000_000),
        (chips.Ina228, Ina228, 5, 0x7FFFF0, None),
        (chips.Ina228, Ina228, 5, 0xFFFFF0, None),
    ],
)
def test_bus_codes_are_scaled_and_refused_past_the_rating(model, driver, register, code, expected):
    bus, chip, _ = bus_with(0x40, model)
    chip.registers[register] = code
    assert driver(bus, 0x40, False).bus_uv() == expected


@pytest.mark.parametrize(("model", "driver"), [(chips.Ina226, Ina226), (chips.Ina228, Ina228)])
@pytest.mark.parametrize(("fast", "within_ms"), [(False, 900), (True, 15)])
def test_a_monitor_is_fresh_once_a_conversion_and_after_a_reset(model, driver, fast, within_ms):
    bus, chip, time = bus_with(0x40, model)
    monitor = driver(bus, 0x40, fast)
    for _ in range(2):
        assert monitor.is_present()
        assert not monitor.is_fresh()
        time.sleep_ms(within_ms * 3 // 4)
        assert not monitor.is_fresh()
        time.sleep_ms(within_ms // 4)
        assert monitor.is_fresh()
        chip.power_up()


def test_the_model_computes_the_dallas_crc_of_a_published_rom_code():
    assert chips.dallas_crc(bytes.fromhex("021cb801000000")) == 0xA2


@pytest.mark.parametrize(
    ("code", "celsius"),
    [
        (0x0000, 0),
        (0x0001, 0.0625),
        (0xFFFF, -0.0625),
        (0x07D0, 125),
        (0xFC90, -55),
        (0x0550, None),
        (0x07FF, None),
    ],
)
def test_ds18b20_codes_and_its_power_on_and_failure_values(code, celsius):
    chip = chips.Ds18b20(lambda: 0)
    chip.code = code
    assert Ds18b20(chip).read_c() == celsius


@pytest.mark.parametrize("fault", ["shorted", "connected", "crc8"])
def test_a_shorted_open_or_garbled_ds18b20_gives_no_reading(fault):
    time = Time()
    chip = chips.Ds18b20(lambda: time.now_ms)
    thermometer = Ds18b20(chip)
    thermometer.read_c()
    time.sleep_ms(750)
    assert thermometer.read_c() == 25
    setattr(chip, fault, {"shorted": True, "connected": False, "crc8": lambda _: 1}[fault])
    assert thermometer.read_c() is None


@pytest.mark.parametrize(
    ("ohms", "celsius"), [(10_000, 25), (33_620, 0), (3588, 50), (1e9, None), (0, None)]
)
def test_the_thermistor_follows_its_curve_and_knows_a_broken_wire(ohms, celsius):
    adc = Gpio(26)
    adc.analogue_share = ohms / (ohms + 10_000)
    assert Ntc(adc).read_c() == pytest.approx(celsius, abs=0.1)


def test_the_clock_knows_no_time_until_set_and_then_writes_bcd():
    bus, chip, _ = bus_with(0x68, chips.Ds3231)
    clock = Ds3231(bus)
    assert clock.read() is None
    clock.set(calendar.timegm((2028, 2, 29, 23, 59, 58)))
    assert chip.read(0, 7).hex() == "58592302290228"


@given(st.integers(1_577_836_800, 4_000_000_000), st.integers(0, 90_000_000))
def test_the_clock_keeps_any_date(start_s, later_s):
    bus, _, time = bus_with(0x68, chips.Ds3231)
    clock = Ds3231(bus)
    clock.set(start_s)
    time.sleep_ms(later_s * 1000)
    assert clock.read() == start_s + later_s
