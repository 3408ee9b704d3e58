"""Learns when in the day a supply is usually there. It needs elapsed time only, not a clock."""

_SLOT_S = 1800
_SLOTS = 86400 // _SLOT_S
_ALWAYS = 255
# Each day moves a slot this fraction of the way to what that day showed.
_LEARNING_DIVISOR = 4


class Outlook:
    REMEMBERED = ("_chance", "_slots_seen", "_slot", "_into_slot_s", "_present_s", "longest_hours")

    def __init__(self) -> None:
        self._chance = bytearray(_SLOTS)
        self._slots_seen = 0
        self._slot = 0
        self._into_slot_s = 0
        self._present_s = 0
        self._run_slots = [-1, -1]
        # The day's longest stretch of supply.
        self.longest_hours = 24.0

    @property
    def known(self) -> bool:
        return self._slots_seen >= _SLOTS

    def observe(self, present_s: int, seconds: int) -> None:
        """The supply was there for `present_s` of the last `seconds`."""
        while self._into_slot_s + seconds >= _SLOT_S:
            part_s = _SLOT_S - self._into_slot_s
            present_part_s = present_s * part_s // seconds
            self._finish_slot(self._present_s + present_part_s)
            present_s -= present_part_s
            seconds -= part_s
        self._into_slot_s += seconds
        self._present_s += present_s

    def skip(self, seconds: int) -> None:
        """Move on through the day and learn nothing."""
        slots, self._into_slot_s = divmod(self._into_slot_s + seconds, _SLOT_S)
        self._slot = (self._slot + slots) % _SLOTS
        self._present_s = self._into_slot_s * self._chance[self._slot] // _ALWAYS
        self._run_slots[0] = self._run_slots[1] = -1
        if not self.known:
            self._slots_seen = 0

    def hours_until_change(self, present: bool) -> float:
        """How much longer the supply usually stays present, or absent; at most a day."""
        if self._run_slots[present] < 0:
            # The slot under way is taken to go on as it is.
            run = 1
            while run < _SLOTS and self._usually_present(self._slot + run) == present:
                run += 1
            self._run_slots[present] = run
        return (self._run_slots[present] * _SLOT_S - self._into_slot_s) / 3600

    def _longest_run_slots(self) -> int:
        longest = run = 0
        for slot in range(2 * _SLOTS):
            run = run + 1 if self._usually_present(slot) else 0
            longest = max(longest, run)
        return min(longest, _SLOTS)

    def _usually_present(self, slot: int) -> bool:
        return self._chance[slot % _SLOTS] > _ALWAYS // 2

    def _finish_slot(self, present_s: int) -> None:
        seen = _ALWAYS * present_s // _SLOT_S
        if self.known:
            self._chance[self._slot] += (seen - self._chance[self._slot]) // _LEARNING_DIVISOR
        else:
            self._chance[self._slot] = seen
            self._slots_seen += 1
        self._slot = (self._slot + 1) % _SLOTS
        if not self._slot:
            self.longest_hours = self._longest_run_slots() * _SLOT_S / 3600
        self._into_slot_s = self._present_s = 0
        self._run_slots[0] = self._run_slots[1] = -1
