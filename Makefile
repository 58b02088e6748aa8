PYTHON ?= python3
# The folder that holds the labeled sets; see docs/bundled-model.md.
DATA ?= ../shared/data
BIN := .venv/bin
TOOL := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m

.PHONY: accuracy-charts accuracy-flicker
.PHONY: demo test lint model drift samples accuracy accuracy-jpegs accuracy-albums accuracy-mixed bench

demo: .venv/installed
	$(BIN)/ccc correct sample_data/photos -o out --look natural --overwrite --report out/review.html
	@echo "The pictures are in out/. Open out/review.html to see before and after."

test: .venv/installed-dev
	PATH="$(CURDIR)/$(BIN):$$PATH" $(TOOL) pytest -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

model: .venv/installed
	$(BIN)/ccc train $(DATA)/gehler64 $(DATA)/gehler48 $(DATA)/nus8 $(DATA)/inteltau \
		$(DATA)/inteltau2 $(DATA)/imx135 -o ccc_cli/models/bundled.npz
	$(TOOL) tools.developed_scorer $(DATA) ccc_cli/models/bundled.npz

drift: .venv/installed
	$(TOOL) tools.train_drift $(DATA)

samples: .venv/installed
	$(TOOL) tools.render_samples

accuracy: .venv/installed
	$(TOOL) tools.accuracy $(DATA) $(TABLES)

accuracy-jpegs: .venv/installed
	$(TOOL) tools.jpeg_accuracy $(DATA) build/editor-pairs

accuracy-albums: .venv/installed
	$(TOOL) tools.harm $(DATA) $(SHEET)

accuracy-mixed: .venv/installed
	$(TOOL) tools.mixed_light $(DATA)

accuracy-charts: .venv/installed
	$(TOOL) tools.chart_accuracy $(DATA) $(TABLES)

accuracy-flicker: .venv/installed
	$(TOOL) tools.flicker $(DATA)

bench: .venv/installed
	$(TOOL) tools.bench $(TABLES)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@
