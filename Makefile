# `make help` lists the targets.

# The options of `fifogrand generate`, for the fpga, asic and power targets.
OPTS ?= --preset paper
# ecp5, xilinx or ice40.
TARGET ?= ecp5
LIBERTY ?=
# The points of `make power`, in dB.
EBN0 ?= 5
# How long `make soak` goes on, and its other options, such as --cycles 1e9.
MINUTES ?= 10
SOAK ?=
# The code that `make headline` measures.
CODE ?= tests/data/rlc_256_234.txt

export FIFOGRAND = $(abspath $(or $(CARGO_TARGET_DIR),target))/release/fifogrand
INSTALL := scripts/install-tools
PYTHON := .venv/bin/python
DEMO := --preset paper --interval 256
BENCH_TOOLS := $(PYTHON) -m pip install --quiet --disable-pip-version-check -r benches/requirements.txt
HEADLINE := "$(FIFOGRAND)" sim --engine verilator

.PHONY: sim wave check test lint formal soak fpga asic power activity paper headline bench codes near-ml channels packets product fit-area wheel binary help clean

sim: binary ## Simulate the paper's configuration, write the VCD, and export to rtl_out/
	"$(FIFOGRAND)" sim $(DEMO) --ebn0 4.8 --frames 40 --vcd sim/out/fifogrand.vcd
	"$(FIFOGRAND)" generate $(DEMO) --out rtl_out

wave: sim ## Open that VCD in GTKWave
	@$(INSTALL) gtkwave
	gtkwave sim/out/fifogrand.vcd sim/out/fifogrand.gtkw

check: lint ## The quick loop: the lint, and every Rust test that is not marked as long
	@$(INSTALL) verilator iverilog yosys g++ parallel time
	cargo test --locked --lib --test suite

test: wheel ## Install what is missing, and run every test and proof
	@$(INSTALL) verilator iverilog yosys g++ git parallel time nextpnr-ice40 opensta qflow-tech-osu018 python3-dev python
	cargo test --locked --release
	@# The parsers run once more with overflow checks.
	cargo test --locked --test suite -- --include-ignored _files::
	$(PYTHON) -m pytest -q
	$(PYTHON) -m flows.formal --out build/formal

lint: ## Check formatting, clippy, ruff and mypy
	@$(INSTALL) python
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	PYO3_PYTHON="$(abspath $(PYTHON))" cargo clippy --locked --all-targets --features python -- -D warnings
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

formal: binary ## Prove the control logic, and check that planted bugs are caught
	@$(INSTALL) yosys python
	$(PYTHON) -m flows.formal --out build/formal

soak: binary ## Co-simulate random designs under Verilator for MINUTES, with every disturbance
	@$(INSTALL) verilator g++ ccache python
	$(PYTHON) -m flows.soak --minutes $(MINUTES) $(SOAK)

fpga: binary ## Synthesise, place and route OPTS for TARGET
	@$(INSTALL) yosys python $(if $(filter ice40,$(TARGET)),nextpnr-ice40)
	$(PYTHON) -m flows.fpga --out build/$(TARGET) --target $(TARGET) $(OPTS)

asic: binary ## Map OPTS to standard cells (LIBERTY=FILE for another library), and time it
	@$(INSTALL) yosys opensta python $(if $(LIBERTY),,qflow-tech-osu018)
	$(PYTHON) -m flows.asic --out build/asic $(if $(LIBERTY),--liberty "$(LIBERTY)") $(OPTS)

power: binary ## Measure the power of OPTS at each of EBN0, on standard cells with gated clocks (LIBERTY=FILE)
	@$(INSTALL) yosys opensta iverilog python $(if $(LIBERTY),,qflow-tech-osu018)
	$(PYTHON) -m flows.power --out build/power --ebn0=$(EBN0) $(if $(LIBERTY),--liberty "$(LIBERTY)") $(OPTS)

activity: ## Plot the last `make power` against the paper's activity factor, in build/power/
	@$(INSTALL) python
	$(BENCH_TOOLS)
	$(PYTHON) -m benches.activity build/power

paper: binary ## Reproduce the paper's figures and claims in build/paper/
	"$(FIFOGRAND)" paper --out build/paper

headline: binary ## Measure the error rates of the line and fast presets on the exported Verilog
	@$(INSTALL) verilator g++
	$(HEADLINE) --preset line --code $(CODE) --ebn0 4.78 --frames 200000
	$(HEADLINE) --preset line --code $(CODE) --ebn0 5.5 --frames 500000
	$(HEADLINE) --preset line --code bch:127,113 --ebn0 5 --frames 500000
	$(HEADLINE) --preset line --code bch:127,113 --ebn0 6.5 --frames 2000000
	"$(FIFOGRAND)" bler --code bch:127,113 --ebn0 6.5 --frames 2000000
	$(HEADLINE) --preset fast --code $(CODE) --ebn0 4.78 --frames 200000
	$(HEADLINE) --preset fast --code $(CODE) --ebn0 4.70 --frames 200000 --interval 256

bench: binary wheel ## Measure the simulator's speed and memory
	@$(INSTALL) time python
	$(BENCH_TOOLS)
	$(PYTHON) -m benches.speed

codes: binary ## Tabulate each core's Eb/N0 at a BLER of 1e-3, for well-known codes or for CODES
	@$(INSTALL) python
	$(PYTHON) -m benches.codes $(CODES)

near-ml: binary ## Tabulate how far the near-ml preset is from the best decoder, for well-known codes or for CODES
	@$(INSTALL) python
	$(PYTHON) -m benches.near_ml $(CODES)

channels: binary ## Tabulate each preset's loss on four codes, or on CODES, under each channel
	@$(INSTALL) python
	$(PYTHON) -m benches.channels $(CODES)

packets: binary ## Plot the error rate of Bluetooth packets of any length beside a plain CRC check, in build/packets/
	@$(INSTALL) python
	$(BENCH_TOOLS)
	$(PYTHON) -m benches.packets build/packets

product: binary ## Plot three product codes beside the published curves, in build/product/
	@$(INSTALL) python
	$(BENCH_TOOLS)
	$(PYTHON) -m benches.product build/product

fit-area: binary ## Fit the area estimate of `size` to the ASIC flow
	@$(INSTALL) yosys qflow-tech-osu018 python
	$(PYTHON) -m flows.fit_area --out build/fit

wheel: ## Build the Python package into build/wheel/, and install it in .venv
	@$(INSTALL) python
	rm -rf build/wheel
	$(PYTHON) -m maturin build --release --interpreter $(PYTHON) --out build/wheel
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --force-reinstall --no-deps build/wheel/*.whl

binary:
	cargo build --locked --release

clean: ## Remove what the targets made, but not the Rust build
	rm -rf build sim/out rtl_out/fifogrand*

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12
