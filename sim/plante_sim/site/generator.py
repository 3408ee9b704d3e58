"""A diesel generator that burns fuel, ages, and sometimes does not start."""

from dataclasses import dataclass

from ..compiled import compiled

# Park and Miller's sequence decides the starts, so that they leave the sensors' noise alone.
_DRAW_FACTOR, DRAW_RANGE = 48271, 2**31 - 1


@dataclass
class Generator:
    rated_w: float
    min_load: float
    litres_per_wh: float
    idle_litres_per_hour: float
    start_failure: float
    life_hours: float
    life_years: float
    power_lost: float
    fuel_rise: float
    draw: int

    contact: bool = False
    running: bool = False
    # Of the one that is installed now.
    hours_run: float = 0.0
    years_old: float = 0.0
    # Of all so far.
    hours: float = 0.0
    litres: float = 0.0
    starts: int = 0
    replacements: int = 0


@compiled
def life_used(generator: Generator) -> float:
    by_hours = generator.hours_run / generator.life_hours
    return max(by_hours, generator.years_old / generator.life_years)


@compiled
def offered_w(generator: Generator, contact: bool, connected: bool) -> float:
    """Follow the contact, and say what the site can draw. A failed start needs it opened again."""
    if contact and not generator.contact and generator.rated_w:
        generator.draw = generator.draw * _DRAW_FACTOR % DRAW_RANGE
        generator.running = generator.draw >= generator.start_failure * DRAW_RANGE
        generator.starts += generator.running
    generator.contact, generator.running = contact, generator.running and contact
    if not (generator.running and connected):
        return 0.0
    return generator.rated_w * (1 - generator.power_lost * life_used(generator))


@compiled
def burn(generator: Generator, offered: float, drawn_w: float, hours: float) -> float:
    """Returns its output, which a dump load holds up to the minimum."""
    generator.years_old += hours / 8760
    output_w = max(drawn_w, generator.min_load * offered)
    if generator.running:
        thirst = 1 + generator.fuel_rise * life_used(generator)
        litres_an_hour = generator.idle_litres_per_hour + generator.litres_per_wh * output_w
        generator.litres += thirst * litres_an_hour * hours
        generator.hours += hours
        generator.hours_run += hours
    if life_used(generator) >= 1:
        generator.replacements += 1
        generator.hours_run = generator.years_old = 0.0
    return output_w
