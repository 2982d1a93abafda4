#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/paths/path.h"
#include "engine/paths/trellis.h"

namespace cascade {

// An acceptor with every feature's share on each arc. State 0 is the start, the last state is the
// one final state, arcs are sorted by source, and every arc leads to a later state
// unless cycles were asked for.
struct LatticeArcs {
  std::vector<int32_t> sources, targets, labels;
  std::vector<float> features;  // a row for each arc
  size_t num_features = 0;
  std::vector<std::string> symbols = {"<eps>"};
};

// The last component's output on the good paths of a word search.
class Lattice : public LatticeArcs {
 public:
  // Has the links that are left in `pruned`. `components` must outlive it.
  Lattice(const Trellis& trellis, const Trellis::Pruned& pruned, std::optional<Component> input,
          const std::vector<Component>& components);

  // The whole derivation behind a sequence of arcs.
  Path PathOf(Span<int32_t> arcs) const;

  std::vector<bool> copied = {false};  // for each symbol, whether it is a word of the input

 private:
  Replayer replayer() const { return {input_ ? &*input_ : nullptr, components_}; }

  std::optional<Component> input_;
  const std::vector<Component>& components_;
  std::vector<Step> steps_;
  std::vector<uint32_t> first_steps_ = {0};  // of each arc
};

}  // namespace cascade
