#include "engine/frames/ctc_lexicon.h"

#include <algorithm>
#include <map>
#include <utility>

namespace cascade {
namespace {

// A tree settles in one. The cycles of a letter model may never do so, and need not.
constexpr int kRelaxations = 2;
// Of a word that no path can take. Potentials must stay finite, and small enough for floats.
constexpr float kUnreadable = 100;

// What words cost out of context in the components from `first` on.
class WordCosts {
 public:
  WordCosts(const Cascade& cascade, int first) : cascade_(cascade), readers_(cascade.size()) {
    for (int i = first; i < cascade.size(); ++i) {
      const Fst& fst = cascade[i].fst();
      // A model that backs off has a state without context. Any other may be in any state.
      const Span<Arc> arcs = fst.has_failures() ? fst.Arcs(fst.RootOf(fst.start())) : fst.arcs();
      readers_[i].resize(fst.inputs()->size());
      for (const Arc& arc : arcs) Add(i, arc);
    }
  }

  // A component with lookahead adds nothing, and nor does one that needs context for the word.
  float From(int i, Word word) const {
    if (i == cascade_.size() || word.label == kEpsilon) return 0;
    const Component& component = cascade_[i];
    const Label label = component.InputLabel(word);
    if (label == kNoLabel) return kUnreadable;
    if (!readers_[i][label]) return 0;
    const Arc& arc = *readers_[i][label];
    const float own = cascade_.ReachInto(i) ? 0 : component.Cost(arc);
    const float cost = own + From(i + 1, component.Output(arc, word));
    return std::min(cost, Rewritten(i, label, word));
  }

 private:
  // Each label's cheapest arc, and apart from those the arcs that write something else for it.
  void Add(int i, const Arc& arc) {
    const Arc*& known = readers_[i][arc.ilabel];
    const bool is_other = known && known->olabel != arc.olabel && i + 1 < cascade_.size();
    const Arc*& rival = is_other ? others_[{i, arc.ilabel}][arc.olabel] : known;
    if (!rival || cascade_[i].Cost(arc) < cascade_[i].Cost(*rival)) rival = &arc;
  }

  float Rewritten(int i, Label label, Word word) const {
    float cost = kInfinity;
    const auto found = others_.find({i, label});
    if (found == others_.end()) return cost;
    for (const auto& [output, arc] : found->second) {
      const float own = cascade_.ReachInto(i) ? 0 : cascade_[i].Cost(*arc);
      cost = std::min(cost, own + From(i + 1, cascade_[i].Output(*arc, word)));
    }
    return cost;
  }

  const Cascade& cascade_;
  std::vector<std::vector<const Arc*>> readers_;
  std::map<std::pair<int, Label>, std::map<Label, const Arc*>> others_;
};

bool WritesNothing(const Fst& fst, const Arc& arc) {
  return arc.olabel == kEpsilon || fst.IsFailure(arc);
}

// Each state after those that its silent arcs lead to, as far as cycles allow.
std::vector<StateId> LeavesFirst(const Fst& fst) {
  std::vector<StateId> order;
  std::vector<bool> is_met(fst.states().size());
  std::vector<std::pair<StateId, uint32_t>> stack;
  for (StateId root = 0; root < static_cast<StateId>(is_met.size()); ++root) {
    if (!is_met[root]) stack.emplace_back(root, 0);
    is_met[root] = true;
    while (!stack.empty()) {
      const auto [q, next] = stack.back();
      if (next == fst.Arcs(q).size()) {
        order.push_back(q);
        stack.pop_back();
        continue;
      }
      const Arc& arc = fst.Arcs(q)[stack.back().second++];
      if (!WritesNothing(fst, arc) || is_met[arc.target]) continue;
      is_met[arc.target] = true;
      stack.emplace_back(arc.target, 0);
    }
  }
  return order;
}

std::vector<bool> ReadAfterEpsilons(const Fst& fst) {
  std::vector<bool> is_read(fst.inputs()->size()), is_met(fst.states().size());
  for (const Arc& epsilon : fst.arcs()) {
    if (epsilon.ilabel != kEpsilon) continue;
    for (const Arc* arc = &epsilon; arc && !is_met[arc->target];) {
      is_met[arc->target] = true;
      for (const Arc& next : fst.Arcs(arc->target)) is_read[next.ilabel] = true;
      arc = fst.FailureArc(arc->target);
    }
  }
  return is_read;
}

}  // namespace

CtcLexicon::CtcLexicon(const Cascade& searched, int position) {
  const Component& lexicon = searched[position];
  const Fst& fst = lexicon.fst();
  const WordCosts costs(searched, position + 1);
  std::vector<float> by_word(fst.outputs()->size());
  for (Label word = 1; word < fst.outputs()->size(); ++word) {
    by_word[word] = costs.From(position + 1, {fst.outputs().get(), word});
  }

  const Label unknown = fst.outputs()->unknown();
  const bool is_restricted = position + 1 < searched.size() && searched.ReachInto(position + 1);
  is_open_ = unknown != kNoLabel && by_word[unknown] != kUnreadable && !is_restricted;

  potentials_.assign(fst.states().size(), kInfinity);
  is_spelling_.assign(fst.states().size(), unknown != kNoLabel);
  starts_unit_.resize(fst.rows());
  const std::vector<StateId> order = LeavesFirst(fst);
  for (int round = 0; round < kRelaxations; ++round) {
    for (const StateId q : order) {
      const bool is_between = fst.IsFinal(q) || q == fst.start();
      float potential = kInfinity;
      bool is_spelling = !is_between;
      for (const Arc& arc : fst.Arcs(q)) {
        const bool is_silent = WritesNothing(fst, arc);
        const float rest = is_silent ? potentials_[arc.target] : by_word[arc.olabel];
        // A bonus for a token offsets what its frames will cost, which is not foreseen either.
        const bool reads = arc.ilabel != kEpsilon && !fst.IsFailure(arc);
        const float own = reads ? std::max(0.f, lexicon.Cost(arc)) : lexicon.Cost(arc);
        potential = std::min(potential, own + rest);
        is_spelling &= is_silent ? is_spelling_[arc.target] : arc.olabel == unknown;
        if (is_between) starts_unit_[fst.Row(arc)] = arc.ilabel != kEpsilon;
      }
      potentials_[q] = is_between ? 0 : potential;
      is_spelling_[q] = is_spelling;
    }
  }
  std::replace(potentials_.begin(), potentials_.end(), kInfinity, 0.f);
  follows_epsilon_ = ReadAfterEpsilons(fst);
}

// A component before L that writes nothing for a token leaves L no later chance to move.
std::vector<bool> CtcLexicon::AfterEpsilons(const Cascade& searched, int position) const {
  std::vector<std::vector<bool>> is_wanted(position + 1);  // by component and input label
  std::vector<bool> copies(position + 1);
  is_wanted[position] = follows_epsilon_;
  const auto wants = [&](int i, Word word) {
    for (;; ++i) {
      const Label label = searched[i].InputLabel(word);
      if (label == kNoLabel) return false;
      if (is_wanted[i][label]) return true;
      if (!copies[i] || label != searched[i].fst().inputs()->unknown()) return false;
    }
  };
  for (int i = position - 1; i >= 0; --i) {
    const Fst& fst = searched[i].fst();
    is_wanted[i].resize(fst.inputs()->size());
    for (const Arc& arc : fst.arcs()) {
      if (searched[i].Copies(arc)) {
        copies[i] = true;
      } else if (!fst.IsFailure(arc) && !is_wanted[i][arc.ilabel]) {
        is_wanted[i][arc.ilabel] = !arc.olabel || wants(i + 1, searched[i].Output(arc, {}));
      }
    }
  }
  return is_wanted[0];
}

}  // namespace cascade
