PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test long lowest bench clean

demo: $(VENV)/.demo
	$(BIN)/opuntia solve examples/valley/edges.csv --nodes examples/valley/nodes.csv -k 4 -o map.html

# Numba checks every index: a stray one would otherwise read garbage in silence. It compiles while mypy runs.
test: export NUMBA_BOUNDSCHECK = 1
test: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/opuntia compile & $(BIN)/mypy && wait $$!
	SEEDS=6 $(BIN)/pytest -q -n auto

# The property tests at length. A fault of rounding shows in one case of some thousands.
long: $(VENV)/.test
	$(BIN)/pytest -q -n auto
	EXAMPLES=40000 $(BIN)/pytest -q -n auto tests/questions/test_gate.py -k everyday
	EXAMPLES=5000 $(BIN)/pytest -q -n auto tests/questions/test_awkward_numbers.py

# Each "name>=version" of pyproject.toml is pinned to that version.
lowest:
	$(PYTHON) -m venv --clear $(VENV)-lowest
	grep -oE '[a-z-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > $(VENV)-lowest/pins.txt
	$(VENV)-lowest/bin/python -m pip install --quiet --constraint $(VENV)-lowest/pins.txt --editable ".[suite]"
	NUMBA_CACHE_DIR="$(abspath $(VENV)-lowest)/cache" SEEDS=5 $(VENV)-lowest/bin/pytest -q

# DATA=folder adds public data. Each script that takes it says how to lay it out.
bench: $(VENV)/.bench
	$(BIN)/python benchmarks/ratio.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/planning.py
	$(BIN)/python benchmarks/command.py $(DATA)
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/trips.py
	$(BIN)/python benchmarks/parametric.py
	$(BIN)/python benchmarks/meshed.py $(DATA)
	$(BIN)/python benchmarks/cities.py $(DATA)
	$(BIN)/python benchmarks/shares.py $(DATA)
	$(BIN)/python benchmarks/capacity.py $(DATA)
	$(BIN)/python benchmarks/mean.py
	$(BIN)/python benchmarks/limits.py
	$(if $(DATA),$(BIN)/python benchmarks/region.py $(DATA))
	$(if $(DATA),$(BIN)/python benchmarks/area.py $(DATA))
	$(if $(DATA),$(BIN)/python benchmarks/answers.py $(DATA))
	$(BIN)/python benchmarks/chart.py docs/images/time.png

clean:
	rm -rf $(VENV) $(VENV)-lowest map.html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
