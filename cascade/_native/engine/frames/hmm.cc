#include "engine/frames/hmm.h"

#include <map>

namespace cascade {
namespace {

constexpr int kExit = Hmms::kMostStates;

Hmms::Transitions NoTransitions() {
  Hmms::Transitions costs;
  for (auto& row : costs) row.fill(kInfinity);
  return costs;
}

// Reads the HMM that `entry` leads into. Returns its number of states, or 0 if it is not one.
int ReadHmm(const Component& h, const Arc& entry, Hmms::Hmm& hmm, Hmms::Transitions& costs) {
  const Fst& fst = h.fst();
  if (entry.ilabel == kEpsilon || entry.olabel == kEpsilon || h.Cost(entry) != 0) return 0;
  std::array<Label, Hmms::kMostStates> senones{entry.ilabel};
  int size = 1;
  for (int i = 0; i < size; ++i) {
    if (senones[i] == kEpsilon || fst.IsFinal(entry.target + i)) return 0;
    hmm.columns[i] = senones[i] - 1;
    for (const Arc& arc : fst.Arcs(entry.target + i)) {
      const bool leaves = arc.target == fst.start();
      const int j = leaves ? kExit : arc.target - entry.target;
      if (arc.olabel != kEpsilon || leaves != (arc.ilabel == kEpsilon)) return 0;
      if (!leaves) {
        if (j < 0 || j >= Hmms::kMostStates) return 0;
        if (senones[j] != kEpsilon && senones[j] != arc.ilabel) return 0;
        senones[j] = arc.ilabel;
        size = std::max(size, j + 1);
      }
      costs[i][j] = std::min(costs[i][j], h.Cost(arc));
    }
  }
  return size;
}

}  // namespace

std::optional<Hmms> Hmms::Of(const Component& h, const Component& next) {
  const Fst& fst = h.fst();
  if (fst.has_failures() || h.FinalCost(fst.start()) != 0) return std::nullopt;
  Hmms hmms;
  hmms.by_label.resize(next.fst().inputs()->size());
  std::map<Transitions, int32_t> numbers;
  for (const Arc& entry : fst.Arcs(fst.start())) {
    Hmm hmm;
    Transitions costs = NoTransitions();
    const int size = ReadHmm(h, entry, hmm, costs);
    if (size == 0) return std::nullopt;
    const Label label = next.InputLabel(h.Output(entry, {}));
    if (label == kNoLabel) continue;
    if (hmms.by_label[label].transitions != kNoLabel) return std::nullopt;
    const auto [known, is_new] = numbers.try_emplace(costs, numbers.size());
    if (is_new) hmms.transitions.push_back(costs);
    hmm.transitions = known->second;
    hmms.by_label[label] = hmm;
    hmms.most_states = std::max(hmms.most_states, size);
  }
  return hmms;
}

Hmms Hmms::OneFrameEach(const Component& h) {
  Hmms hmms;
  hmms.transitions.push_back(NoTransitions());
  hmms.transitions[0][0][kExit] = 0;
  hmms.by_label.resize(h.fst().inputs()->size());
  for (size_t label = 1; label < hmms.by_label.size(); ++label) {
    hmms.by_label[label] = {{static_cast<int32_t>(label - 1)}, 0};
  }
  return hmms;
}

}  // namespace cascade
