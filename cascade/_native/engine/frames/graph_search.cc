#include "engine/frames/graph_search.h"

#include <algorithm>
#include <utility>

namespace cascade {
namespace {

// Few states have more arcs. So many are listed whether they exist or not, to spare a branch.
constexpr uint32_t kUsualArcs = 4;
// What lies this far beyond a crowded beam may yet fit it a frame later.
constexpr float kLeeway = 0.5;

bool OnlyPrices(const Component& component) {
  const Fst& fst = component.fst();
  return fst.states().size() == 1 && !fst.has_failures() && ReadsEachLabelOnce(fst.Arcs(0));
}

}  // namespace

bool GraphSearch::Fits(const SpeechCascade& cascade) {
  const Hmms& hmms = cascade.hmms();
  const std::vector<Component>& searched = cascade.searched().components();
  const auto has_loop = [](const Hmms::Transitions& costs) { return costs[0][0] != kInfinity; };
  return hmms.most_states == 1 &&
         std::none_of(hmms.transitions.begin(), hmms.transitions.end(), has_loop) &&
         !searched[0].fst().has_failures() &&
         std::all_of(searched.begin() + 1, searched.end(), OnlyPrices);
}

GraphSearch::GraphSearch(const SpeechCascade& cascade, Interrupt interrupt)
    : cascade_(cascade),
      graph_(cascade.searched()[0]),
      fst_(graph_.fst()),
      interrupt_(std::move(interrupt)) {
  const Hmms& hmms = cascade.hmms();
  for (const Hmms::Hmm& hmm : hmms.by_label) {
    const bool exists = hmm.transitions != kNoLabel;
    readings_.push_back(
        {hmm.columns[0], exists ? hmms.transitions[hmm.transitions][0].back() : kInfinity});
  }
  for (Label label = 0; label < fst_.outputs()->size(); ++label) {
    prices_.push_back(PriceOf({fst_.outputs().get(), label}, nullptr));
  }
}

float GraphSearch::PriceOf(Word word, std::vector<Step>* steps) const {
  float cost = 0;
  for (int i = 1; i < cascade_.searched().size() && word.label != kEpsilon; ++i) {
    const Component& component = cascade_.searched()[i];
    const Span<Arc> arcs = component.fst().ArcsReading(0, component.InputLabel(word));
    if (arcs.empty()) return kInfinity;
    cost += component.Cost(arcs[0]);
    if (steps) steps->push_back({i, component.fst().Row(arcs[0])});
    word = component.Output(arcs[0], word);
  }
  return cost;
}

// Every frame leaves an HMM, so the beam is as wide as HmmSearch has it there.
void GraphSearch::Start(Beam beam) {
  beam_ = {kExitShare * beam.width, beam.size};
  trail_.Clear();
  offset_ = best_ = 0;
  limit_ = beam_.width;
  arrivals_.Clear();
  Token* start = arrivals_.Room(1);
  *start = {fst_.start(), 0, {Trail::kNone, 0}};
  arrivals_.EndAt(start + 1);
  Merge();
  CloseOverEpsilons();
  ExtendTrail();
}

void GraphSearch::Advance(Span<float> scores, size_t columns) {
  cascade_.CheckColumns(columns);
  for (const float* frame = scores.begin(); frame != scores.end(); frame += columns) {
    if (tokens_.size() == 0) return;
    PrefetchScores(frame, columns);
    ReadFrame(frame);
    Merge();
    if (trail_.IsDueForSweep()) {
      const auto renumber_live = [&](auto number_of) {
        for (Token& token : tokens_) token.entry.previous = number_of(token.entry.previous);
      };
      trail_.Sweep(renumber_live, [](int32_t, int32_t) {});
    }
    CloseOverEpsilons();
    ExtendTrail();
  }
}

void GraphSearch::ListAttempts() {
  attempts_.Clear();
  for (uint32_t k = 0; k < tokens_.size(); ++k) {
    const StateHead& state = fst_.states()[tokens_[k].state];
    const uint32_t first = state.first_arc + state.input_epsilons;
    const uint32_t size = (state.last_arc() - first) * (tokens_[k].cost <= limit_);
    Attempt* out = attempts_.Room(size + kUsualArcs);
    for (uint32_t i = 0; i < kUsualArcs; ++i) out[i] = {k, first + i};
    for (uint32_t i = kUsualArcs; i < size; ++i) out[i] = {k, first + i};
    attempts_.EndAt(out + size);
  }
  arcs_ += attempts_.size();
}

void GraphSearch::ReadFrame(const float* frame) {
  const float fitting =
      WidthThatFits(beam_, best_, tokens_, [](const Token& token) { return token.cost; });
  limit_ = best_ + fitting;
  ListAttempts();
  const float weight = cascade_.acoustic_weight(), shift = best_;  // keeps the floats small
  const Arc* const arcs = fst_.arcs().data();
  arrivals_.Clear();
  Token* out = arrivals_.Room(attempts_.size());
  float best = kInfinity;
  for (const auto [token, row] : attempts_) {
    const Arc& arc = arcs[row];
    const Reading reading = readings_[arc.ilabel];
    const float cost =
        tokens_[token].cost - shift + CostOf(arc) + (reading.cost + weight * frame[reading.column]);
    *out++ = {
        arc.target, cost, {static_cast<int32_t>(first_entry_ + token), static_cast<int32_t>(row)}};
    best = std::min(best, cost);
  }
  offset_ += shift;
  best_ = best;
  const float limit = limit_ = best + std::min(beam_.width, fitting + kLeeway);
  Token* kept = arrivals_.begin();
  for (const Token* arrival = kept; arrival != out; ++arrival) {
    const bool is_kept = arrival->cost < limit;
    *kept = *arrival;
    kept += is_kept;
  }
  arrivals_.EndAt(kept);
}

void GraphSearch::Merge() {
  tokens_.Clear();
  Token* const tokens = tokens_.Room(arrivals_.size());
  index_.Reset(arrivals_.size());
  uint32_t fresh = 0;
  for (const Token& arrival : arrivals_) {
    __builtin_prefetch(&fst_.states()[arrival.state]);
    tokens[fresh] = arrival;
    const uint32_t k = index_.Find(FrameIndex::Hash(arrival.state), fresh,
                                   [&](uint32_t k) { return tokens[k].state == arrival.state; });
    const uint32_t is_better = arrival.cost < tokens[k].cost;
    tokens[fresh + (k - fresh) * is_better] = arrival;
    fresh += k == fresh;
  }
  tokens_.EndAt(tokens + fresh);
}

void GraphSearch::CloseOverEpsilons() {
  queue_.Clear();
  uint32_t* out = queue_.Room(tokens_.size());
  for (uint32_t k = 0; k < tokens_.size(); ++k) {
    const StateHead& state = fst_.states()[tokens_[k].state];
    __builtin_prefetch(fst_.arcs().data() + state.first_arc);
    __builtin_prefetch(fst_.arcs().data() + state.last_arc() - 1);
    *out = k;
    out += state.input_epsilons > 0;
  }
  queue_.EndAt(out);

  // As in Bellman and Ford's algorithm, round n finds the paths of n arcs.
  first_entry_ = trail_.size();
  for (size_t round = 0; queue_.size() > 0; ++round) {
    if (round > tokens_.size()) RefuseNegativeCycle();
    const size_t size = queue_.size();
    for (size_t i = 0; i < size; ++i) {
      interrupt_.Poll();
      const uint32_t source = queue_[i];
      const Span<Arc> arcs = fst_.EpsilonArcs(tokens_[source].state);
      arcs_ += arcs.size();
      for (const Arc& arc : arcs) {
        const float cost = tokens_[source].cost + CostOf(arc);
        if (!(cost < limit_)) continue;
        const uint32_t k = TokenAt(arc.target);
        if (!(cost < tokens_[k].cost - kRounding)) continue;
        tokens_[k] = {
            arc.target,
            cost,
            {static_cast<int32_t>(first_entry_ + source), static_cast<int32_t>(fst_.Row(arc))}};
        best_ = std::min(best_, cost);
        __builtin_prefetch(&fst_.states()[arc.target]);
        *queue_.Room(1) = k;
        queue_.EndAt(queue_.end() + 1);
      }
    }
    out = std::remove_copy_if(queue_.begin() + size, queue_.end(), queue_.begin(), [&](uint32_t k) {
      const StateHead& state = fst_.states()[tokens_[k].state];
      __builtin_prefetch(fst_.arcs().data() + state.first_arc);
      return state.input_epsilons == 0;
    });
    std::sort(queue_.begin(), out);
    queue_.EndAt(std::unique(queue_.begin(), out));
  }
}

uint32_t GraphSearch::TokenAt(StateId state) {
  const uint32_t fresh = tokens_.size();
  if (index_.IsCrowdedBy(fresh + 1)) {
    index_.Reset(fresh + 1);
    for (uint32_t k = 0; k < fresh; ++k) index_.Add(FrameIndex::Hash(tokens_[k].state), k);
  }
  *tokens_.Room(1) = {state, kInfinity, {}};
  const uint32_t k = index_.Find(FrameIndex::Hash(state), fresh,
                                 [&](uint32_t k) { return tokens_[k].state == state; });
  tokens_.EndAt(tokens_.end() + (k == fresh));
  return k;
}

void GraphSearch::ExtendTrail() {
  Trail::Entry* out = trail_.Extend(tokens_.size());
  for (const Token& token : tokens_) *out++ = token.entry;
}

std::vector<Step> GraphSearch::StepsTo(size_t token) const {
  std::vector<Step> steps;
  for (const int32_t i : trail_.WayTo(first_entry_ + token)) {
    const uint32_t row = trail_[i].label;
    steps.push_back({0, row});
    PriceOf(graph_.Output(fst_.arcs()[row], {}), &steps);
  }
  return steps;
}

std::optional<Path> GraphSearch::BestComplete() {
  if (tokens_.size() == 0) return std::nullopt;
  const auto total = [&](const Token& token) { return token.cost + graph_.FinalCost(token.state); };
  const Token* best =
      std::min_element(tokens_.begin(), tokens_.end(),
                       [&](const Token& a, const Token& b) { return total(a) < total(b); });
  std::vector<Step> steps = StepsTo(best - tokens_.begin());
  steps.push_back({0, fst_.FinalRow(best->state)});
  float cost = total(*best);
  for (int i = 1; i < cascade_.searched().size(); ++i) {
    cost += cascade_.searched()[i].FinalCost(0);
    steps.push_back({i, cascade_.searched()[i].fst().FinalRow(0)});
  }
  if (cost == kInfinity) return std::nullopt;
  return cascade_.PathOf(steps, offset_ + cost);
}

std::optional<Path> GraphSearch::BestPartial() {
  if (tokens_.size() == 0) return std::nullopt;
  const Token* best =
      std::min_element(tokens_.begin(), tokens_.end(),
                       [](const Token& a, const Token& b) { return a.cost < b.cost; });
  return cascade_.PathOf(StepsTo(best - tokens_.begin()), offset_ + best->cost);
}

}  // namespace cascade
