# make         builds the OpenFst plug-in; put $(OUT) on LD_LIBRARY_PATH for the fst* tools
# make check   tests the semiring's laws, and needs no OpenFst
#
# For an OpenFst outside the system's folders, set CPPFLAGS=-I... and LDFLAGS=-L...

OUT ?= build
CXXFLAGS ?= -O1

.PHONY: plugin check
.DELETE_ON_ERROR:

plugin: $(OUT)/tuple-arc.so

check: $(OUT)/laws_test
	$<

$(OUT)/tuple-arc.so: tuple_arc.cc tuple_weight.h | $(OUT)
	$(CXX) -std=c++17 $(CPPFLAGS) $(CXXFLAGS) -fPIC -shared $< -o $@ $(LDFLAGS) -lfstscript -lfst

$(OUT)/laws_test: laws_test.cc laws.h tuple_weight.h | $(OUT)
	$(CXX) -std=c++17 $(CPPFLAGS) $(CXXFLAGS) $< -o $@

$(OUT):
	mkdir -p $@
