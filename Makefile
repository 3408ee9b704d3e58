PYTHON ?= python3
BIN := .venv/bin
PORTS := rp2 esp32
STUBS_VERSION := 1.29.*
# The last release for Python 3.11.
HOME_ASSISTANT := homeassistant==2024.3.3

.PHONY: install demo test test-slow test-protections test-home-assistant emulate lint bench docs clean

install: .venv/.installed

demo: install
	$(BIN)/plante compare ups-lahore --report report.html

test: .venv/.dev
	$(BIN)/pytest -n auto --dist worksteal -m 'not slow and not emulator'

test-slow: .venv/.dev .venv/mppsolar/.installed
	$(BIN)/pytest -n auto --dist worksteal -m slow

# Removes each protection in turn, and sees a test fail.
test-protections: .venv/.dev
	$(BIN)/python -m tests.removed_protections

# Holds the MQTT messages to Home Assistant's own schemas.
test-home-assistant: .venv/.dev .venv/home-assistant/.installed
	$(BIN)/python -m tests.home_assistant.payloads \
		| .venv/home-assistant/bin/python tests/home_assistant/check.py

# Needs PLANTE_PICO_IMAGE, the path of MicroPython's UF2 image for the Pico.
emulate: .venv/.dev
	@test -f "$$PLANTE_PICO_IMAGE" || { echo "Set PLANTE_PICO_IMAGE to the Pico's UF2 file"; exit 2; }
	$(BIN)/pytest -m emulator -s -v --durations=0 tests/emulator

lint: .venv/.dev $(PORTS:%=.venv/stubs/%/.installed)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	for port in $(PORTS); do \
		STUBS=.venv/stubs/$$port $(BIN)/mypy --config-file boards/mypy.ini \
			--cache-dir .mypy_cache/$$port || exit; \
	done

# `make bench ONLY="speed memory"` runs some of them.
bench: .venv/.bench
	$(BIN)/python -m tests.benchmarks $(ONLY)

docs: .venv/.dev
	$(BIN)/python -m tests.reference_pages
	$(BIN)/python -m tests.walkthroughs

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The short run compiles the twin's physics and its copy of the firmware,
# so that the first real one starts at once.
.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/plante simulate ups-light --days 1 >/dev/null
	touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable '.[dev,$*]'
	touch $@

# Without the constraints from its own wheel, pip searches for minutes.
.venv/home-assistant/.installed: Makefile | $(BIN)/python
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/pip download --quiet --no-deps --dest $(@D) '$(HOME_ASSISTANT)'
	$(PYTHON) -m zipfile --extract $(@D)/homeassistant-*.whl $(@D)/wheel
	$(@D)/bin/pip install --quiet --no-compile $(@D)/homeassistant-*.whl paho-mqtt \
		--constraint $(@D)/wheel/homeassistant/package_constraints.txt
	rm -r $(@D)/wheel
	touch $@

# Each port's stubs define the same modules, so each has a folder of its own.
.venv/stubs/%/.installed: Makefile | $(BIN)/python
	rm -rf $(@D)
	$(BIN)/python -m pip install --quiet --target $(@D) 'micropython-$*-stubs==$(STUBS_VERSION)'
	touch $@

# It reads our model of an inverter. It asks for an old paho-mqtt, which that does not need.
.venv/mppsolar/.installed: Makefile | $(BIN)/python
	rm -rf $(@D)
	$(BIN)/python -m pip install --quiet --no-deps --target $(@D) mppsolar==0.16.56
	touch $@
