# `make help` lists the targets.

# The options of `fifogrand generate`, for the fpga, asic and power targets.
OPTS ?= --preset paper
# ecp5, xilinx or ice40. Without it, a design goes to its own device, or else to the ECP5.
TARGET ?=
# The files of a cell library, and patterns for its cells to leave out.
LIBERTY ?=
DONT_USE ?=
# The points of `make power`, in dB.
EBN0 ?= 5
# The packets that `make bitstream` decodes, with any other options of `generate`, and the folder that it works in.
PACKETS ?= --code crc:64..2080,CRC-24/BLE
BOARD ?= build/icebreaker
# How long `make soak` goes on, and its other options, such as --cycles 1e9.
MINUTES ?= 10
SOAK ?=
# The code that `make headline` measures.
CODE ?= tests/data/rlc_256_234.txt

export FIFOGRAND = $(abspath $(or $(CARGO_TARGET_DIR),target))/release/fifogrand
INSTALL := scripts/install-tools
PYTHON := .venv/bin/python
PYTEST := $(PYTHON) -m pytest -q --numprocesses auto --maxprocesses 8 --dist worksteal
TEST_TOOLS := verilator iverilog yosys g++ git parallel time nextpnr-ice40 fpga-icestorm opensta qflow-tech-osu018 python3-dev python
QUICK_RUST := --locked --release --test suite --example adsb
# The unit tests need a build of the library of their own, which is quick without optimisation.
UNIT_TESTS := cargo test --locked --release --lib --config profile.release.package.fifogrand.opt-level=0
# A name with a space in it is one file, if there is such a file.
CELLS = $(if $(shell test -f "$(LIBERTY)" && echo one),--liberty "$(LIBERTY)",$(LIBERTY:%=--liberty %)) $(DONT_USE:%=--dont-use '%')
DEMO := --preset paper --interval 256
# With STORE=1 a benchmark replaces its report in docs/reports, its plot in docs/figures, and its table in the manual.
export STORE
PLOTS = $(if $(filter 1,$(STORE)),docs/figures,build/$@)
UPDATE_MANUAL = $(if $(filter 1,$(STORE)),$(PYTHON) -m manual.tables)

.PHONY: sim wave check test test-all test-published lint formal soak fpga bitstream asic power activity paper headline bench codes near-ml channels gain estimates choices packets product reports tables pictures fit-area hints wheel binary help clean

sim: binary ## Simulate the paper's configuration, write the VCD, and export to rtl_out/
	"$(FIFOGRAND)" sim $(DEMO) --ebn0 4.8 --frames 40 --vcd sim/out/fifogrand.vcd
	"$(FIFOGRAND)" generate $(DEMO) --out rtl_out

wave: sim ## Open that VCD in GTKWave
	@$(INSTALL) gtkwave
	gtkwave sim/out/fifogrand.vcd sim/out/fifogrand.gtkw

check: lint ## The quick loop: the lint, and the Rust tests that are quick without optimisation
	@$(INSTALL) verilator iverilog yosys g++ parallel time
	cargo test --locked --lib --test suite

test: ## Install what is missing, test every feature, and run each proof at its smallest size
	@# The tools are installed while Rust builds.
	cargo test --quiet $(QUICK_RUST) --no-run & $(INSTALL) $(TEST_TOOLS); installed=$$?; wait $$! && exit $$installed
	cargo test $(QUICK_RUST)
	$(UNIT_TESTS)
	$(MAKE) wheel
	$(PYTEST) -m "not long"
	$(PYTHON) -m flows.formal --out build/formal --sizes smallest

test-all: test ## After that, run the long tests and the other proofs
	@$(INSTALL) $(TEST_TOOLS) gtkwave xvfb xauth libevent-dev libjson-c-dev
	cargo test --locked --release --test suite -- --ignored
	cargo test --locked --release --doc
	$(UNIT_TESTS) -- --ignored
	@# The parsers run once more with overflow checks.
	cargo test --locked --test suite -- --include-ignored _files::
	$(PYTEST) -m "long and not installs"
	$(PYTHON) -m pytest -q -m installs
	$(PYTHON) -m flows.formal --out build/formal --sizes larger

test-published: binary ## Run the checks on other people's files in PUBLISHED, or ONLY those with a word in their name
	@test -d "$(PUBLISHED)" || { echo "error: give PUBLISHED=FOLDER; docs/verification.md lists its files" >&2; exit 1; }
	@$(INSTALL) $(TEST_TOOLS)
	PUBLISHED="$(PUBLISHED)" $(PYTEST) tests/published -k "$(ONLY)"

lint: ## Check formatting, clippy, ruff and mypy
	@$(INSTALL) python
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy
	cargo fmt --all --check
	PYO3_PYTHON="$(abspath $(PYTHON))" cargo clippy --locked --workspace --all-targets -- -D warnings
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

formal: binary ## Prove the control logic, and check that planted bugs are caught
	@$(INSTALL) yosys python
	$(PYTHON) -m flows.formal --out build/formal

soak: binary ## Co-simulate random designs under Verilator for MINUTES, with every disturbance
	@$(INSTALL) verilator g++ ccache python
	$(PYTHON) -m flows.soak --minutes $(MINUTES) $(SOAK)

fpga: binary ## Synthesise, place and route OPTS for TARGET, as a whole chip
	@$(INSTALL) yosys python $(if $(filter ecp5 xilinx,$(TARGET)),,nextpnr-ice40 fpga-icestorm)
	$(PYTHON) -m flows.fpga --out build/$(or $(TARGET),ecp5) $(TARGET:%=--target %) $(OPTS)

bitstream: binary ## Build the receiver for the iCEBreaker board around PACKETS, in BOARD/chip.bit
	@$(INSTALL) yosys nextpnr-ice40 fpga-icestorm python
	$(PYTHON) -m flows.bitstream --out "$(BOARD)" --preset small $(PACKETS)

asic: binary ## Map OPTS to standard cells (LIBERTY=FILES for another library), and time it
	@$(INSTALL) yosys opensta python $(if $(LIBERTY),,qflow-tech-osu018)
	$(PYTHON) -m flows.asic --out build/asic $(CELLS) $(OPTS)

power: binary ## Measure the power of OPTS at each of EBN0, on standard cells with gated clocks (LIBERTY=FILES)
	@$(INSTALL) yosys opensta iverilog python $(if $(LIBERTY),,qflow-tech-osu018)
	$(PYTHON) -m flows.power --out build/power --ebn0=$(EBN0) $(CELLS) $(OPTS)

activity: ## Plot the last `make power` against the paper's activity factor, in build/power/
	@$(INSTALL) python
	$(PYTHON) -m benches.activity build/power

paper: binary ## Reproduce the paper's figures and claims in build/paper/
	"$(FIFOGRAND)" paper --out build/paper

headline: binary ## Measure the error rates of the presets, in the model and on the exported Verilog
	@$(INSTALL) verilator g++ python
	$(PYTHON) -m benches.headline $(CODE)
	$(UPDATE_MANUAL)

bench: binary wheel ## Measure the simulator's speed and memory
	@$(INSTALL) time python
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r benches/requirements.txt
	$(PYTHON) -m benches.speed
	$(UPDATE_MANUAL)

codes: binary ## Tabulate each core's Eb/N0 at a BLER of 1e-3, for well-known codes or for CODES
	@$(INSTALL) python
	$(PYTHON) -m benches.codes $(CODES)
	$(UPDATE_MANUAL)

near-ml: binary ## Tabulate how far the near-ml preset is from the best decoder, for well-known codes or for CODES
	@$(INSTALL) python
	$(PYTHON) -m benches.near_ml $(CODES)
	$(UPDATE_MANUAL)

channels: binary ## Tabulate each preset's loss on four codes, or on CODES, under each channel
	@$(INSTALL) python
	$(PYTHON) -m benches.channels $(CODES)
	$(UPDATE_MANUAL)

gain: binary ## Plot each preset's error rate against the receiver's gain, in build/gain/
	@$(INSTALL) python
	$(PYTHON) -m benches.gain $(PLOTS)

estimates: binary ## Compare the estimate of the LUTs with synthesis, on designs that it was not made from
	@$(INSTALL) yosys python
	$(PYTHON) -m benches.estimates
	$(UPDATE_MANUAL)

choices: binary ## Choose designs from their requirements, route them, and measure their error rates on the Verilog
	@$(INSTALL) yosys verilator g++ python
	$(PYTHON) -m benches.choices
	$(UPDATE_MANUAL)

packets: binary ## Plot the error rate of Bluetooth packets of any length beside a plain CRC check, in build/packets/
	@$(INSTALL) python
	$(PYTHON) -m benches.packets $(PLOTS)

product: binary ## Plot three product codes beside the published curves, in build/product/
	@$(INSTALL) python
	$(PYTHON) -m benches.product $(PLOTS)
	$(UPDATE_MANUAL)

reports: binary ## Measure the manual's designs whose Verilog has changed, or DESIGNS, and store their reports
	@$(INSTALL) yosys opensta nextpnr-ice40 fpga-icestorm qflow-tech-osu018 python
	$(PYTHON) -m manual.designs $(CELLS) $(DESIGNS)
	$(PYTHON) -m manual.tables

tables: binary ## Write the manual's tables from the stored reports
	@$(INSTALL) python
	$(PYTHON) -m manual.tables

pictures: sim ## Draw the manual's block diagrams, its view of GTKWave, and its curves of the presets
	@$(INSTALL) gtkwave xvfb python
	$(PYTHON) -m manual.pictures --vcd sim/out/fifogrand.vcd --out docs/figures

fit-area: binary ## Fit the estimate of gate equivalents to the ASIC flow
	@$(INSTALL) yosys qflow-tech-osu018 python
	$(PYTHON) -m flows.fit_area --out build/fit

hints: wheel ## Write the types of the Python package's keywords, after a change to an option
	$(PYTHON) -m manual.hints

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
