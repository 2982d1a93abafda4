# What every recipe includes. The recipe itself is its conf.yaml.
#
# Cascade reads conf.yaml and says which steps are stale and what each needs; Make runs them.
# Rules of your own go after the include, and may use EXP, SOURCE, TARGET and PYTHON.

define usage
Stages. Each first runs whatever it needs that is not up to date.
  make data      fetch the corpus and prepare the sets
  make train     train the models
  make graph     put each system's cascade together, and check its graphs
  make tune      tune the weights on a development set
  make decode    decode the test sets, and run the sweeps
  make score     score the output, with confidence intervals
  make report    write exp/report/index.html; this is what plain `make` does
  make clean     remove all of that

One step is STAGE/NAME. It writes exp/STAGE/NAME, and its log is exp/log/STAGE/NAME.log.
`make -n` prints the commands of the stale ones, `make -j N` runs N at once, `make -B` reruns all.

Variables
  DATA=folder    a copy of the corpus, in place of the download; it is remembered
  MIRROR=url     another address to download from
  SYSTEMS="a b"  the systems or comparisons to run, or all
  SUBSET=N       a quick trial: N lines of each set, and 50 times as many to train on
  EXP=folder     where to work, in place of exp
  CONF=file      the settings, in place of conf.yaml
  JOBS=N         threads for each step, or jobs on a queue
  SCHEDULER=...  a Dask scheduler's HOST:PORT, or a queue, as in 'slurm --mem 8G'
  MEMORY=size    a limit for training, as in 8G
The last three change no result, and rerun nothing.
endef

CASCADE ?= cascade
variables := DATA MIRROR SYSTEMS SUBSET EXP CONF JOBS SCHEDULER MEMORY

# What the user typed stays text: neither Make nor the shell expands it.
quoted = '$(subst ','\'',$1)'
typed = $(if $(filter file override,$(origin $1)),$($1),$(value $1))
assigned = $(if $(filter undefined,$(origin $1)),,$(call quoted,$1=$(call typed,$1)))
flag = $(if $(findstring $1,$(firstword -$(MAKEFLAGS))),$2=1 )
dry := $(call flag,n,DRY)
settings := $(call flag,B,ALWAYS)$(foreach name,$(variables),$(call assigned,$(name)))
define newline


endef
ifneq ($(subst $(newline),,$(settings)),$(settings))
  $(error a variable holds a line break, which Make cannot pass on; remove it)
endif
unexport $(variables)
MAKEOVERRIDES :=
EXP ?= exp

# Where `cascade` is not on the PATH, it is the one that copied this recipe, or the checkout's.
override PATH := $(value PATH):$(if $(wildcard .path),$(shell cat .path),$(abspath ../../.venv/bin))
export PATH
cascade := PATH=$(call quoted,$(PATH)) exec $(CASCADE) for-make
run = $(cascade) run $1 $(call quoted,NEEDS=$2) $(settings)

.DEFAULT_GOAL := report
.PHONY: all help clean
.SUFFIXES:
MAKEFLAGS += --no-builtin-rules

goals := $(patsubst all,report,$(filter-out help clean,$(or $(MAKECMDGOALS),report)))
ifneq ($(goals),)
  ifneq ($(filter clean,$(MAKECMDGOALS)),)
    $(error run `make clean` by itself)
  endif
  rules := $(shell ($(cascade) makefile $(foreach goal,$(goals),$(call quoted,$(goal))) $(dry)$(settings)) || echo failed)
  ifeq ($(rules),failed)
    $(error cannot plan the steps)
  endif
  $(eval $(subst <newline>,$(newline),$(rules)))
else
  # The user's rules are still read, and the real name may have signs that they cannot hold.
  override EXP := exp
endif

all: report

help:
	$(info $(usage))
	@echo
	@$(cascade) systems $(settings)

clean:
	@$(cascade) clean $(settings)
