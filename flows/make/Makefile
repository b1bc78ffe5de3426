# Generates a chip's test hardware, and exports its files from the same plan.
SOCDFT ?= socdft
SPEC   ?= ../../specs/jtag.yaml
BUILD  ?= build

PLAN := $(BUILD)/dft/plan.json

.PHONY: all test
all: $(addprefix $(BUILD)/,chip.stil chip.svf chip.bsdl functional.sdc shift.sdc capture.sdc)

test: $(BUILD)/chip.stil
	$(SOCDFT) sim $(SPEC) --plan $(PLAN) --replay $<

# The depfile names the spec and all that it reads, and each run renews it.
$(BUILD)/dft.d:
	$(SOCDFT) generate $(SPEC) -o $(BUILD)/dft --depfile $@
include $(BUILD)/dft.d

$(BUILD)/chip.%: $(BUILD)/dft.d
	$(SOCDFT) export $* $(SPEC) --plan $(PLAN) -o $@

$(BUILD)/%.sdc: $(BUILD)/dft.d
	$(SOCDFT) export sdc $(SPEC) --plan $(PLAN) --mode $* -o $@
