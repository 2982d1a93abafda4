# The settings are in conf.yaml. `make help` lists the stages.
include $(firstword $(wildcard recipe.mk) ../recipe.mk)
