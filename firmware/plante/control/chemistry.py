"""Presets for each kind of lead-acid cell, at 25 C. Sources are in docs/charge-rules.md."""

# Rest voltage from empty to full in equal steps. Flooded: Trojan's table, extended to 0 %.
_FLOODED_REST_MV = (1893, 1918, 1943, 1969, 1993, 2017, 2040, 2062, 2083, 2103, 2122)
_SEALED_REST_MV = (1967, 2000, 2050, 2100, 2142)


class Chemistry:
    """Voltages are for one 2 V cell. An `equalise_mv` of 0 means never."""

    def __init__(
        self,
        absorption_mv: int,
        ceiling_mv: int,
        equalise_mv: int,
        compensation_mv_per_k: int,
        tail_per_mille: int,
        rest_mv: tuple[int, ...],
        peukert_exponent: float,
        rated_cycles: int,
    ) -> None:
        self.absorption_mv = absorption_mv
        self.ceiling_mv = ceiling_mv
        self.equalise_mv = equalise_mv
        self.float_mv = 2250
        self.storage_mv = 2200
        self.compensation_mv_per_k = compensation_mv_per_k
        self.tail_per_mille = tail_per_mille
        self.rest_mv = rest_mv
        self.peukert_exponent = peukert_exponent
        self.rated_cycles = rated_cycles
        self.float_life_years = 10

    def soc_at_rest(self, cell_mv: float) -> float:
        table = self.rest_mv
        if cell_mv <= table[0]:
            return 0.0
        for step in range(1, len(table)):
            if cell_mv < table[step]:
                short = (table[step] - cell_mv) / (table[step] - table[step - 1])
                return (step - short) / (len(table) - 1)
        return 1.0


CHEMISTRIES = {
    "flooded": Chemistry(2430, 2470, 2580, -5, 20, _FLOODED_REST_MV, 1.20, 600),
    "tubular": Chemistry(2450, 2500, 2550, -4, 20, _FLOODED_REST_MV, 1.20, 1200),
    "agm": Chemistry(2400, 2450, 0, -4, 10, _SEALED_REST_MV, 1.12, 400),
    "gel": Chemistry(2350, 2400, 0, -4, 10, _SEALED_REST_MV, 1.15, 600),
}
