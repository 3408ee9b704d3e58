"""Presets for each kind of lead-acid cell, at 25 C. Sources are in docs/charge-rules.md."""


class Chemistry:
    """Voltages are for one 2 V cell. An `equalise_mv` of 0 means never.

    `discharge` is where the gauge starts before it has learned: see estimation/cell_model.py.
    """

    def __init__(
        self,
        absorption_mv: int,
        ceiling_mv: int,
        equalise_mv: int,
        compensation_mv_per_k: int,
        tail_per_mille: int,
        peukert_exponent: float,
        rated_cycles: int,
        layering: float,
        discharge: tuple[float, ...],
        slope_v: float = 0.2,
    ) -> None:
        self.absorption_mv = absorption_mv
        self.ceiling_mv = ceiling_mv
        self.equalise_mv = equalise_mv
        # Gel's low absorption voltage drives about this share of the others' current.
        self.overpotential_share = 1.0 if absorption_mv >= 2400 else 0.65
        self.gentle_mv = 2300
        self.float_mv = 2250
        self.storage_mv = 2200
        self.compensation_mv_per_k = compensation_mv_per_k
        self.tail_per_mille = tail_per_mille
        self.peukert_exponent = peukert_exponent
        self.rated_cycles = rated_cycles
        self.float_life_years = 10
        # 1 where the acid can settle into layers, 0 where it cannot.
        self.layering = layering
        self.discharge = discharge
        self.rest_v = discharge[0]
        # The rest volts lost from full to empty.
        self.slope_v = slope_v


# Full rest volts and their sigma; the sigma of the resistance, as a share; ohm-Ah; the size of the
# knee; the share of a sag that comes slowly; the volts by which all this misses. The tubular cell's
# last four are fitted by tests/benchmarks/real_logs.py.
_FLAT_PLATE = (2.122, 0.012, 0.40, 0.50, 0.06, 0.15, 0.011)
_TUBULAR = (2.125, 0.012, 0.25, 0.234, 0.146, 0.406, 0.020)
_SEALED = (2.142, 0.020, 0.40, 0.40, 0.08, 0.15, 0.011)

CHEMISTRIES = {
    "flooded": Chemistry(2430, 2470, 2580, -5, 20, 1.20, 600, 1.0, _FLAT_PLATE),
    "tubular": Chemistry(2450, 2500, 2550, -4, 20, 1.20, 1200, 1.0, _TUBULAR),
    "agm": Chemistry(2400, 2450, 0, -4, 10, 1.12, 400, 1.0, _SEALED, 0.23),
    "gel": Chemistry(2350, 2400, 0, -4, 10, 1.15, 600, 0.0, _SEALED),
}
