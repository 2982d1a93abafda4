#include "engine/fst/fst.h"

#include <cmath>
#include <numeric>
#include <string>
#include <tuple>

#include "support/numbering.h"

namespace cascade {
namespace {

// False for NaN and minus infinity.
bool IsCost(float weight) { return weight > -kInfinity; }

bool InRange(int32_t index, size_t size) { return static_cast<uint32_t>(index) < size; }

[[noreturn]] void Refuse(StateId q, const char* fault) {
  throw DataError("state " + std::to_string(q) + " " + fault);
}

}  // namespace

StateList StateList::Of(Span<State> states) {
  StateList list(states.size());
  for (const State& state : states) {
    if (state.first_arc != list.num_arcs) Refuse(list.heads.size(), "has its arcs out of place");
    list.Add(state.arcs, state.final);
  }
  return list;
}

Fst::Fst(StateId start, StateList states, Span<Arc> arcs, std::shared_ptr<const Symbols> inputs,
         std::shared_ptr<const Symbols> outputs, Features features)
    : start_(start),
      arcs_(arcs),
      inputs_(std::move(inputs)),
      outputs_(std::move(outputs)),
      features_(std::move(features)) {
#ifdef __SANITIZE_ADDRESS__  // which guards the ends of heap blocks, and not those of a mapped file
  arcs_ = owned_arcs_ = {arcs_.begin(), arcs_.end()};
#endif
  Take(std::move(states));
}

Fst::Fst(StateId start, std::vector<State> states, std::vector<Arc> arcs,
         std::shared_ptr<const Symbols> inputs, std::shared_ptr<const Symbols> outputs)
    : owned_arcs_(std::move(arcs)),
      start_(start),
      arcs_(owned_arcs_),
      inputs_(std::move(inputs)),
      outputs_(std::move(outputs)) {
  Take(StateList::Of(states));
}

void Fst::Take(StateList states) {
  if (states.num_arcs != arcs_.size()) throw DataError("the states miscount their arcs");
  for (uint32_t place = 0; place < states.finals.size(); ++place) {
    const auto [q, final] = states.finals[place];
    if (!IsCost(final)) Refuse(q, "has a final weight that is not a cost");
    first_finals_.resize(q / kFinalBlock + 1, place);
  }
  states.Add(0, kInfinity);
  states_ = std::move(states.heads);
  finals_ = std::move(states.finals);
  Survey();
}

std::vector<State> Fst::FileStates() const {
  std::vector<State> states;
  states.reserve(states_.size());
  for (StateId q = 0; InRange(q, this->states().size()); ++q) {
    State state{Final(q), states_[q].first_arc, uint32_t(Arcs(q).size()), states_[q].input_epsilons,
                0};
    for (const Arc& arc : Arcs(q)) state.output_epsilons += arc.olabel == kEpsilon;
    states.push_back(state);
  }
  return states;
}

std::shared_ptr<Fst> Fst::Linear(std::vector<std::string> words) {
  std::vector<State> states;
  std::vector<Arc> arcs;
  states.reserve(words.size() + 1);
  arcs.reserve(words.size());
  for (Label label = 1; label <= static_cast<Label>(words.size()); ++label) {
    states.push_back({kInfinity, static_cast<uint32_t>(arcs.size()), 1, 0, 0});
    arcs.push_back({label, label, 0, label});
  }
  states.push_back({0, static_cast<uint32_t>(arcs.size()), 0, 0, 0});
  words.insert(words.begin(), "<eps>");
  const auto symbols = std::make_shared<Symbols>(words);
  return std::make_shared<Fst>(0, std::move(states), std::move(arcs), symbols, symbols);
}

std::shared_ptr<Fst> Fst::Acceptor(Span<StateId> sources, Span<StateId> targets, Span<Label> labels,
                                   const std::vector<std::string>& symbols,
                                   std::vector<int32_t>& order) {
  const auto is_state = [&](StateId q) { return InRange(q, sources.size() + 1); };
  if (targets.size() != sources.size() || labels.size() != sources.size() || symbols.empty() ||
      !std::all_of(sources.begin(), sources.end(), is_state) ||
      !std::all_of(targets.begin(), targets.end(), is_state)) {
    throw DataError("the columns of arcs do not fit each other");
  }
  order.resize(sources.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int32_t a, int32_t b) {
    return std::tie(sources[a], labels[a], a) < std::tie(sources[b], labels[b], b);
  });
  std::vector<State> states(1, {kInfinity, 0, 0, 0, 0});
  std::vector<Arc> arcs;
  for (const int32_t k : order) {
    const size_t size = std::max(sources[k], targets[k]) + 1;
    if (states.size() < size) states.resize(size, {kInfinity, 0, 0, 0, 0});
    State& state = states[sources[k]];
    ++state.arcs;
    state.output_epsilons = state.input_epsilons += labels[k] == kEpsilon;
    arcs.push_back({labels[k], labels[k], 0, targets[k]});
  }
  for (size_t q = 1; q < states.size(); ++q) {
    states[q].first_arc = states[q - 1].first_arc + states[q - 1].arcs;
  }
  states.back().final = 0;
  const auto table = std::make_shared<Symbols>(symbols);
  return std::make_shared<Fst>(0, std::move(states), std::move(arcs), table, table);
}

// One pass over the arcs, with hardly a branch, since opening a model waits for it.
void Fst::Survey() {
  failure_ = inputs_->failure();
  const Label failure = failure_, written_failure = outputs_->failure();
  const uint32_t num_inputs = inputs_->size(), num_outputs = outputs_->size();
  const uint32_t num_states = states().size();
  bool transduces = !inputs_->SameAs(*outputs_), writes_nothing = false, fails_on_pairs = false;
  for (StateId q = 0; InRange(q, num_states); ++q) {
    uint32_t epsilons = 0, silent = 0, failures = 0;
    uint64_t last = 0;
    bool has_targets = true, has_labels = true, has_costs = true, is_sorted = true;
    for (const Arc& arc : Arcs(q)) {
      has_targets &= InRange(arc.target, num_states);
      has_labels &= InRange(arc.ilabel, num_inputs) & InRange(arc.olabel, num_outputs);
      has_costs &= std::abs(arc.weight) < kInfinity;
      const uint64_t labels = Pack(arc.ilabel, arc.olabel);
      is_sorted &= std::exchange(last, labels) <= labels;
      epsilons += arc.ilabel == kEpsilon;
      silent += arc.olabel == kEpsilon;
      if (arc.ilabel == failure) {
        ++failures;
        fails_on_pairs |= arc.olabel != kEpsilon;
        if (arc.olabel != kEpsilon && arc.olabel != written_failure && failure != kNoLabel) {
          Refuse(q, "has a <phi> arc that writes a symbol");
        }
      } else {
        writes_nothing |= (arc.olabel == kEpsilon) & ((arc.ilabel != kEpsilon) | (q != start_));
        transduces |= arc.ilabel != arc.olabel;
      }
    }
    if (!has_targets) Refuse(q, "has an arc to a state that is not there");
    if (!has_labels) Refuse(q, "has a label that its symbol table lacks");
    if (!has_costs) Refuse(q, "has an arc of no finite cost");
    if (failures > 1) Refuse(q, "has several <phi> arcs");
    if (epsilons >> 30) Refuse(q, "has over 2^30 epsilons");
    if (!is_sorted) Refuse(q, "has unsorted arcs");
    states_[q].input_epsilons = epsilons;
    states_[q].is_mostly_silent = Arcs(q).size() > 1 && silent >= Arcs(q).size() / 2;
    has_input_epsilons_ |= epsilons > 0;
    has_failures_ |= failures > 0;
  }
  has_output_epsilons_ = writes_nothing;
  fails_on_pairs_ = fails_on_pairs && transduces;  // in an acceptor the two kinds are one
  if (has_failures_) CheckFailureChains();
  IndexStart();
}

// With one arc for each label, or with few arcs, the search for a label is fast as it is.
void Fst::IndexStart() {
  const Span<Arc> arcs = Arcs(start_);
  if (arcs.size() <= static_cast<size_t>(inputs_->size())) return;
  start_index_.assign(inputs_->size() + 1, 0);
  start_index_[0] = states_[start_].first_arc;
  for (const Arc& arc : arcs) ++start_index_[arc.ilabel + 1];
  std::partial_sum(start_index_.begin(), start_index_.end(), start_index_.begin());
}

void Fst::CheckFailureChains() const {
  std::vector<uint8_t> lengths(states_.size());
  for (StateId q = 0; InRange(q, states().size()); ++q) {
    int length = 0;
    for (const Arc* arc = FailureArc(q); arc && length <= kLongestFailureChain;
         arc = FailureArc(arc->target)) {
      ++length;
      if (arc->target < q) {
        length += lengths[arc->target];
        break;
      }
    }
    if (length > kLongestFailureChain)
      Refuse(q, "starts a cycle of <phi> arcs, or over 64 of them");
    lengths[q] = length;
  }
}

void Fst::FindAll(std::vector<Query>& queries) const {
  size_t longest = 0;
  for (Query& query : queries) {
    query.arcs = query.state == start_ ? ArcsReading(start_, query.label) : Arcs(query.state);
    __builtin_prefetch(query.arcs.data());
    longest |= query.arcs.size();
  }
  // Binary searches in step. Each keeps the first arc for its label, or else the arc before it.
  for (; longest > 2; longest -= longest / 2) {
    for (Query& query : queries) {
      const size_t half = query.arcs.size() / 2;
      const bool is_below = half && query.arcs[half].ilabel < query.label;
      query.arcs = query.arcs.subspan(is_below * half, query.arcs.size() - half);
      __builtin_prefetch(query.arcs.data() + query.arcs.size() / 2);
    }
  }
  for (Query& query : queries) {
    const Arc *first = query.arcs.data(), *end = Arcs(query.state).end();
    if (query.arcs.empty()) continue;
    while (first != end && first->ilabel < query.label) ++first;
    const Arc* last = first;
    while (last != end && last->ilabel == query.label) ++last;
    query.arcs = {first, last};
  }
}

void CheckForward(const Fst& fst) {
  if (fst.has_failures()) throw DataError("the input has a <phi> arc");
  for (StateId q = 0; InRange(q, fst.states().size()); ++q) {
    for (const Arc& arc : fst.Arcs(q)) {
      if (arc.target <= q) throw DataError("the input has a cycle, or its states are out of order");
    }
  }
}

}  // namespace cascade
