# The targets of timvs for a LinTim dataset. Include this file in the dataset's Makefile, or run
#     make -f PATH/TO/tim-vs.mk tim-vs setting=value
# TIMVS_PYTHON names an interpreter that has the dependencies, in place of the checkout's own.
# It keeps to GNU Make 3.81, and every variable of its own starts with TIMVS_.

TIMVS_MAKEFILES := $(MAKEFILE_LIST)
TIMVS_OUTER_GOAL := $(.DEFAULT_GOAL)

TIMVS_TARGETS := tim-vs tim-vs-evaluate tim-vs-report tim-vs-pareto tim-vs-apply tim-vs-restore \
	tim-vs-prepare tim-vs-ean tim-vs-timetable tim-vs-rollout tim-vs-trips distances \
	compatibilities tim-vs-export tim-vs-generic tim-vs-batch tim-vs-experiments tim-vs-help \
	tim-vs-gtfs tim-vs-from-gtfs tim-vs-to-gtfs tim-vs-periodic tim-vs-duties

# Settings are the command line's variables in lower case; those in capitals are make's business.
TIMVS_NAMES := $(addsuffix %,a b c d e f g h i j k l m n o p q r s t u v w x y z DM_ TIM_VS_ VS_)
TIMVS_GIVEN := $(sort $(foreach TIMVS_NAME,$(filter $(TIMVS_NAMES),$(.VARIABLES)),$(if \
	$(filter command,$(origin $(TIMVS_NAME))),$(TIMVS_NAME))))
TIMVS_QUOTE = '$(subst ','\'',$(1))'
TIMVS_SETTINGS = $(foreach TIMVS_NAME,$(TIMVS_GIVEN),$(call \
	TIMVS_QUOTE,$(TIMVS_NAME)=$(value $(TIMVS_NAME))))

# Make would expand a $ in a value on its way into the environment.
unexport TIMVS_GIVEN $(filter tim_vs_% default_% vs_%,$(TIMVS_GIVEN))

# This file's path may have spaces, so it is the longest end of the list that names a file.
.PHONY: $(TIMVS_TARGETS)
$(TIMVS_TARGETS):
	@here=$(call TIMVS_QUOTE,$(TIMVS_MAKEFILES)); \
	while [ ! -f "$$here" ] && [ "$$here" != "$${here#* }" ]; do here=$${here#* }; done; \
	TIMVS_PYTHON=$(call TIMVS_QUOTE,$(TIMVS_PYTHON)) \
	exec sh "$$(dirname "$$here")/run-target.sh" $@ $(TIMVS_SETTINGS)

.DEFAULT_GOAL := $(TIMVS_OUTER_GOAL)
