#pragma once

#include <vector>

#include "engine/composition/cascade.h"
#include "support/numbering.h"

namespace cascade {

// Orders the many arcs that read one label, such as a phrase's translations, so that a search can
// stop at the first that is out of the beam. It remembers its work, so each thread has its own.
class Ranking {
 public:
  struct Option {
    // The arc's cost, and what its output costs in the later components out of context.
    float estimate;
    const Arc* arc;
  };

  explicit Ranking(const Cascade& cascade);

  // The result stays valid for as long as the Ranking does.
  Span<Option> Rank(int i, Span<Arc> arcs);
  // Of component i's arcs that read `label` out of context. There may be none.
  Span<Option> Options(int i, Label label) {
    const Span<Arc> arcs = cascade_[i].fst().ArcsReading(without_context_[i], label);
    return arcs.empty() ? Span<Option>() : Rank(i, arcs);
  }

 private:
  float Estimate(int i, const Arc& arc, Word read);

  const Cascade& cascade_;
  std::vector<StateId> without_context_, states_;
  Numbering ranked_;
  std::vector<std::vector<Option>> options_;
};

}  // namespace cascade
