#include "engine/words/phrase_lattice.h"

#include <algorithm>
#include <numeric>

namespace cascade {

void PhraseLattice::Clear(int32_t nodes) {
  found_.clear();
  trails_.clear();
  endings_.assign(nodes, {});
}

void PhraseLattice::AssignSteps(const Stretch& stretch, std::vector<Step>& steps) const {
  steps.clear();
  for (Trail k = stretch.trail; k != kNoSteps; k = trails_[k].before) {
    steps.push_back(trails_[k].step);
  }
  std::reverse(steps.begin(), steps.end());
}

void PhraseLattice::SortBySource() {
  first_phrases_.assign(size() + 1, 0);
  for (const Phrase& phrase : found_) ++first_phrases_[phrase.source + 1];
  std::partial_sum(first_phrases_.begin(), first_phrases_.end(), first_phrases_.begin());
  phrases_.resize(found_.size());
  for (const Phrase& phrase : found_) phrases_[first_phrases_[phrase.source]++] = phrase;
}

void PhraseLattice::Prune(float width) {
  SortBySource();
  to_end_.clear();
  for (const Stretch& ending : endings_) to_end_.push_back(ending.cost);
  for (auto phrase = phrases_.rbegin(); phrase != phrases_.rend(); ++phrase) {
    float& cost = to_end_[phrase->source];
    cost = std::min(cost, phrase->outlook() + to_end_[phrase->target]);
  }
  // A loss is what the best path through a node or phrase costs more than the best of all. On that
  // path it is exactly 0, however long the input is and however the sums are rounded.
  losses_.assign(size(), kInfinity);
  losses_[0] = 0;
  first_phrases_.assign(size() + 1, 0);
  size_t kept = 0;
  for (const Phrase& phrase : phrases_) {
    const float detour = phrase.outlook() + to_end_[phrase.target] - to_end_[phrase.source];
    const float loss = losses_[phrase.source] + detour;
    if (!(loss <= width && loss < kInfinity)) continue;
    losses_[phrase.target] = std::min(losses_[phrase.target], loss);
    ++first_phrases_[phrase.source + 1];
    phrases_[kept++] = phrase;
  }
  phrases_.resize(kept);
  std::partial_sum(first_phrases_.begin(), first_phrases_.end(), first_phrases_.begin());
}

}  // namespace cascade
