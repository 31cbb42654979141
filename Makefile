PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/.installed

.PHONY: demo test lint bench man pictures dist

demo: $(READY)
	$(BIN)/twoport convert sample_data/coupled-line.s4p --sides odd-even --to abcd --freq 1GHz --digits 3 -f table

test: $(READY)
	$(BIN)/python -m pytest -q -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Each benchmark runs even if an earlier one missed a floor. BENCH picks some, ARGS goes to each.
BENCH ?= run commands circuits
bench: $(READY)
	code=0; for name in $(BENCH); do $(BIN)/python tests/benchmarks/$$name.py $(ARGS) || code=1; done; exit $$code

man: $(READY)
	rm -f man/*.1
	$(BIN)/python -m twoport_cli.cli.manual man

pictures: $(READY)
	$(BIN)/python docs/pictures/make_pictures.py

dist: $(READY)
	rm -rf dist
	$(BIN)/python -m build

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@
