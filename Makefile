PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-plain test-oldest test-wine coverage lint docs wheel qgis test-qgis bench clean

demo: $(VENV)/.has-all
	@mkdir -p build/demo
	@echo "The points of examples/shape.csv are synthetic: an L whose walls lie at 25°."
	$(BIN)/orthohull best examples/shape.csv -o build/demo/hull.png
	$(BIN)/orthohull sweep examples/shape.csv -o build/demo/sweep.html
	$(BIN)/orthohull buildings examples/town.laz -o build/demo/buildings.gpkg -o build/demo/review.html
	@echo "Open the picture build/demo/hull.png, and the pages build/demo/sweep.html and build/demo/review.html"

# A file's tests share a process, and so their browser, cluster and loaded kernels.
PYTEST := $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=8 --dist=loadfile
test: $(VENV)/.has-test
	$(PYTEST)

# As Python, the kernels have their indices checked and their lines counted.
CORE := $(addprefix tests/,points hull sweep hull_table arcs outline results)
test-plain: $(VENV)/.has-test
	ORTHOHULL_COMPILE=never $(PYTEST) $(CORE)

# In an environment of its own, each dependency has the lowest version that pyproject.toml allows.
OLDEST := $(VENV)/oldest
test-oldest: $(OLDEST)/constraints.txt
	$(MAKE) test VENV=$(OLDEST) PIP_OPTIONS="--constraint $<"

$(OLDEST)/constraints.txt: pyproject.toml scripts/oldest_versions.py
	rm -rf $(OLDEST)
	mkdir -p $(OLDEST)
	$(PYTHON) scripts/oldest_versions.py > $@

# Python for Windows. The script says what it needs.
test-wine:
	scripts/test_under_wine.sh

coverage: $(VENV)/.has-test
	$(PYTEST) --cov --cov-report=
	ORTHOHULL_COMPILE=never PLAIN_SECONDS=2 $(PYTEST) --cov --cov-append $(CORE)

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The site's pictures are drawn anew, so they show what the code does today.
docs: $(VENV)/.has-docs
	rm -rf build/docs
	$(BIN)/python -m sphinx --quiet --nitpicky --fail-on-warning docs build/docs
	$(BIN)/python -m scripts.gallery build/docs/_images
	@echo "Open build/docs/index.html"

wheel: $(VENV)/.has-lint
	$(BIN)/python -m scripts.check_wheel

qgis: $(VENV)/.has-lint
	$(BIN)/python -m qgis_plugin.build

# It needs the network, and qgis_process on the PATH or named in QGIS_PROCESS.
test-qgis: qgis $(VENV)/.has-test
	$(BIN)/python -m pytest qgis_plugin/tests

# One benchmark: make bench ONLY=speed
ONLY ?= first_answer speed outlines masks buildings roofs reading streaming cluster_run survey
bench: $(VENV)/.has-bench
	for name in $(ONLY); do ORTHOHULL_COMPILE=always $(BIN)/python -m benchmarks.$$name || exit; done

clean:
	find src tests benchmarks scripts synthetic qgis_plugin -name __pycache__ -prune -exec rm -r {} +
	rm -rf build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

.DELETE_ON_ERROR:
.PRECIOUS: $(VENV)/.has-%
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_OPTIONS) --editable ".[$*]"
	@touch $@
