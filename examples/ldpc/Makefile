# Builds the example, runs its testbench, and checks that `schedule` predicts its terminations.
FIFOGRAND ?= fifogrand
OUT ?= build
INTERVAL := 3
SCHEDULER := --fifo 2 --rob 4 --decoders 2 --parallelism 5 --interval $(INTERVAL)

.PHONY: test
test:
	$(FIFOGRAND) generate --core external --data-bits 21 --result-bits 21 $(SCHEDULER) --name ldpc_scheduler --out $(OUT)
	iverilog -g2005 -o $(OUT)/tb -P ldpc_tb.INTERVAL=$(INTERVAL) \
	    -P ldpc_tb.LATENCY=$$(sed -n 's/.*"latency_cycles": \([0-9]*\).*/\1/p' $(OUT)/ldpc_scheduler.json) \
	    ldpc_tb.v ldpc_decoder.v bit_flip_core.v $(OUT)/ldpc_scheduler.v
	cd $(OUT) && vvp -n tb
	$(FIFOGRAND) schedule --runtimes $(OUT)/runtimes.txt $(SCHEDULER) --timing rtl --format csv \
	    --timeline $(OUT)/timeline.svg > $(OUT)/predicted.csv
	tail -n +2 $(OUT)/predicted.csv | cut -d, -f4 | cmp - $(OUT)/terminated.txt
	@echo "schedule predicted every termination"
