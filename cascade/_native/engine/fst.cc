#include "engine/fst.h"

#include <numeric>
#include <string>
#include <tuple>

namespace cascade {
namespace {

constexpr int32_t kMagic = 2125659606;
constexpr int32_t kHasSymbolsAndIsAligned = 0b111;

// False for NaN and minus infinity.
bool IsCost(float weight) { return weight > -kInfinity; }

bool InRange(int32_t index, size_t size) { return static_cast<uint32_t>(index) < size; }

[[noreturn]] void Refuse(StateId q, const std::string& fault) {
  throw DataError("state " + std::to_string(q) + " " + fault);
}

}  // namespace

Fst::Fst(std::string_view file) {
  ByteReader reader(file);
  if (reader.Read<int32_t>() != kMagic) throw DataError("not an OpenFst file");
  const std::string_view type = reader.ReadString(), arc_type = reader.ReadString();
  reader.Read<int32_t>();  // version
  const int32_t flags = reader.Read<int32_t>();
  if (type != "const" || arc_type != "standard" || flags != kHasSymbolsAndIsAligned) {
    throw DataError("not an aligned tropical ConstFst with both symbol tables");
  }
  reader.Read<uint64_t>();  // properties
  const uint64_t start = reader.Read<uint64_t>();
  const uint64_t states = reader.Read<uint64_t>(), arcs = reader.Read<uint64_t>();
  if (states > INT32_MAX || arcs > INT32_MAX) throw DataError("over 2^31 states or arcs");
  if (start >= states) throw DataError("there is no start state");
  start_ = start;
  inputs_ = std::make_shared<Symbols>(reader);
  outputs_ = std::make_shared<Symbols>(reader);
  states_ = reader.ReadAlignedArray<State>(states);
  arcs_ = reader.ReadAlignedArray<Arc>(arcs);
  Survey();
}

Fst::Fst(StateId start, std::vector<State> states, std::vector<Arc> arcs,
         std::shared_ptr<const Symbols> inputs, std::shared_ptr<const Symbols> outputs)
    : owned_states_(std::move(states)),
      owned_arcs_(std::move(arcs)),
      start_(start),
      states_(owned_states_),
      arcs_(owned_arcs_),
      inputs_(std::move(inputs)),
      outputs_(std::move(outputs)) {
  Survey();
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
  const auto symbols = std::make_shared<Symbols>(std::move(words));
  return std::make_shared<Fst>(0, std::move(states), std::move(arcs), symbols, symbols);
}

std::shared_ptr<Fst> Fst::Acceptor(Span<StateId> sources, Span<StateId> targets, Span<Label> labels,
                                   std::vector<std::string> symbols, std::vector<int32_t>& order) {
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
  const auto table = std::make_shared<Symbols>(std::move(symbols));
  return std::make_shared<Fst>(0, std::move(states), std::move(arcs), table, table);
}

void Fst::Survey() {
  failure_ = inputs_->failure();
  bool is_acceptor = inputs_->SameAs(*outputs_);
  size_t next_arc = 0;
  for (StateId q = 0; InRange(q, states_.size()); ++q) {
    if (states_[q].first_arc != next_arc || (next_arc += states_[q].arcs) > arcs_.size()) {
      Refuse(q, "has its arcs out of place");
    }
    CheckState(q);
    has_input_epsilons_ |= states_[q].input_epsilons > 0;
    for (const Arc& arc : Arcs(q)) {
      if (IsFailure(arc)) {
        has_failures_ = true;
        fails_on_pairs_ |= arc.olabel != kEpsilon;
      } else {
        has_output_epsilons_ |= arc.olabel == kEpsilon && (arc.ilabel != kEpsilon || q != start_);
        is_acceptor &= arc.ilabel == arc.olabel;
      }
    }
  }
  if (next_arc != arcs_.size()) throw DataError("some arcs belong to no state");
  fails_on_pairs_ &= !is_acceptor;  // there the two kinds of failure are one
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

void Fst::CheckState(StateId q) const {
  const Span<Arc> arcs = Arcs(q);
  uint32_t epsilons = 0, failures = 0;
  if (!IsCost(states_[q].final)) Refuse(q, "has a final weight that is not a cost");
  for (const Arc& arc : arcs) {
    if (!InRange(arc.target, states_.size())) Refuse(q, "has an arc to a state that is not there");
    if (!InRange(arc.ilabel, inputs_->size()) || !InRange(arc.olabel, outputs_->size())) {
      Refuse(q, "has a label that its symbol table lacks");
    }
    if (!IsCost(arc.weight) || arc.weight == kInfinity) Refuse(q, "has an arc of no finite cost");
    if (IsFailure(arc) && arc.olabel != kEpsilon && arc.olabel != outputs_->failure()) {
      Refuse(q, "has a <phi> arc that writes a symbol");
    }
    epsilons += arc.ilabel == kEpsilon;
    failures += IsFailure(arc);
  }
  if (failures > 1) Refuse(q, "has several <phi> arcs");
  if (epsilons != states_[q].input_epsilons) Refuse(q, "miscounts its epsilons");
  if (!std::is_sorted(arcs.begin(), arcs.end(), ByLabels)) Refuse(q, "has unsorted arcs");
}

void Fst::CheckFailureChains() const {
  std::vector<uint8_t> lengths(states_.size());
  for (StateId q = 0; InRange(q, states_.size()); ++q) {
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

void CheckForward(const Fst& fst) {
  if (fst.has_failures()) throw DataError("the input has a <phi> arc");
  for (StateId q = 0; InRange(q, fst.states().size()); ++q) {
    for (const Arc& arc : fst.Arcs(q)) {
      if (arc.target <= q) throw DataError("the input has a cycle, or its states are out of order");
    }
  }
}

}  // namespace cascade
