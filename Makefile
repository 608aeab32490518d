PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint wheel bench clean

demo: $(VENV)/.has-plot
	@mkdir -p build/demo
	@echo "The points of examples/shape.csv are synthetic: an L whose walls lie at 25°."
	$(BIN)/orthohull best examples/shape.csv -o build/demo/hull.png
	$(BIN)/orthohull sweep examples/shape.csv -o build/demo/sweep.html
	@echo "Open the picture build/demo/hull.png and the page build/demo/sweep.html"

test: $(VENV)/.has-test
	$(BIN)/python -m pytest

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: $(VENV)/.has-lint
	$(BIN)/python scripts/check_wheel.py

# One benchmark: make bench ONLY=speed
ONLY ?= speed outlines reading streaming cluster_run
bench: $(VENV)/.has-bench
	for name in $(ONLY); do $(BIN)/python benchmarks/$$name.py || exit; done

clean:
	find src tests benchmarks -name __pycache__ -prune -exec rm -r {} +
	rm -rf build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

.PRECIOUS: $(VENV)/.has-%
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
