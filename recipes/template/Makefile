# The settings are in conf.yaml. `make help` lists the stages.
include $(firstword $(wildcard recipe.mk) ../recipe.mk)

# A rule of your own. It comes after the step data/train, and before the step train/custom,
# because conf.yaml names its file there. `make -n SYSTEMS=custom` shows it in its place.
$(EXP)/local/bigram.arpa: $(EXP)/data/train/text.$(TARGET)
	cascade train lm $< --language $(TARGET) --order 2 --output $@
