#include "engine/phrase_lattice.h"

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
  from_start_.assign(size(), kInfinity);
  from_start_[0] = 0;
  first_phrases_.assign(size() + 1, 0);
  const float limit = to_end_[0] + width;
  size_t kept = 0;
  for (const Phrase& phrase : phrases_) {
    const float cost = from_start_[phrase.source] + phrase.outlook();
    const float total = cost + to_end_[phrase.target];
    if (total > limit || total == kInfinity) continue;
    from_start_[phrase.target] = std::min(from_start_[phrase.target], cost);
    ++first_phrases_[phrase.source + 1];
    phrases_[kept++] = phrase;
  }
  phrases_.resize(kept);
  std::partial_sum(first_phrases_.begin(), first_phrases_.end(), first_phrases_.begin());
}

}  // namespace cascade
