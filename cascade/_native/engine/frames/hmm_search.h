#pragma once

#include <algorithm>
#include <utility>

#include "engine/frames/alternatives.h"
#include "engine/frames/frame_search.h"
#include "engine/frames/history.h"
#include "engine/frames/hmm_bank.h"
#include "engine/frames/lookahead_nodes.h"

namespace cascade {

// The search that expands HMMs itself, over an HmmGraph or a LookaheadGraph.
template <int kLanes, class Graph>
class HmmSearch final : public FrameSearch {
 public:
  HmmSearch(const SpeechCascade& cascade, Interrupt interrupt)
      : cascade_(cascade),
        interrupt_(std::move(interrupt)),
        composition_(cascade.searched(), Graph::kChains, interrupt_),
        graph_(cascade, composition_),
        tail_(cascade.tail() ? std::make_unique<Tail>(*cascade.tail(), 2, interrupt_) : nullptr),
        history_(cascade.searched(), tail_.get()),
        hmms_(cascade.hmms()),
        best_kin_(cascade.searched()[0].fst().states().size(), kInfinity),
        tuple_(history_.width()) {}

  void Start(Beam beam, std::optional<float> lattice_width) override {
    beam_ = beam;
    width_ = beam.width;
    kin_width_ = std::max(kKinShare * beam.width, lattice_width.value_or(0));
    if (!cascade_.expands_hmms()) kin_width_ = kInfinity;
    composition_.set_pair_width(kPairShare * beam.width);
    if (tail_) tail_->Start(beam.width);
    alternatives_.reset();
    if (lattice_width) alternatives_.emplace(history_, *lattice_width);
    hmms_.Clear();
    tokens_.clear();
    token_index_.Reset(0);
    history_.Clear();
    best_ = 0;
    limit_ = kInfinity;
    const Place start = graph_.Start();
    const float potential = graph_.Potential(start);
    offset_ = potential;
    if (potential != kInfinity) Reach(start, 0, {History::kNone, kEpsilon}, 0);
    CloseOverEpsilons();
  }

  void Advance(Span<float> scores, size_t columns) override {
    cascade_.CheckColumns(columns);
    for (const float* frame = scores.begin(); frame != scores.end(); frame += columns) {
      const float shift = best_ == kInfinity ? 0 : best_;  // keeps the floats small
      offset_ += shift;
      PrefetchScores(frame, columns);
      best_ = hmms_.Update(limit_, frame, cascade_.acoustic_weight(), shift);
      arcs_ += 2 * cascade_.hmms().most_states * hmms_.size();
      AdaptWidth();
      EnterHmms(frame, shift);
      graph_.Trim(hmms_);
      if (tail_) tail_->Trim();
      if (!alternatives_) history_.SweepIfDue([&](auto number_of) { hmms_.Renumber(number_of); });
      LeaveHmms();
      CloseOverEpsilons();
    }
  }

  std::optional<Path> BestComplete() override {
    std::vector<Step> ending, best_ending;
    const Token* best = nullptr;
    float best_cost = kInfinity;
    for (const Token& token : tokens_) {
      ending.clear();
      const float finish = history_.Finish(token.history, composition_, ending);
      if (finish == kInfinity) continue;
      const float cost = token.cost - graph_.Potential(token.place) + finish;
      if (!(cost < best_cost)) continue;
      best = &token;
      best_cost = cost;
      best_ending = ending;
    }
    if (!best) return std::nullopt;
    return PathOf(best->history, best_ending, best_cost);
  }

  // The last move stays out of the history, whose entries the alternatives count.
  std::optional<Path> BestPartial() override {
    if (best_ == kInfinity) return std::nullopt;
    for (const Instance& instance : hmms_) {
      for (int i = 0; i < Bank::kStates; ++i) {
        if (instance.costs[i] != best_) continue;
        const History::Entry last{instance.histories[i], instance.label};
        const History::Way way = history_.WaysTo(TupleOf(instance.place), last, composition_).at(0);
        return PathOf(last.previous, way.steps, best_ - graph_.Potential(instance.place));
      }
    }
    return std::nullopt;
  }

  std::optional<SpeechLattice> GoodPaths(const std::vector<bool>& starts_unit) override {
    if (!alternatives_) RefuseLattice();
    const std::optional<TimedTrellis> trellis = alternatives_->ToTrellis(composition_);
    if (!trellis) return std::nullopt;
    return SpeechLattice(*trellis, alternatives_->width(), cascade_, starts_unit);
  }

  uint64_t arcs() const override { return arcs_; }

 private:
  using Bank = HmmBank<kLanes>;
  using Instance = typename Bank::Instance;

  // Entering an HMM makes the composition grow, as leaving one does.
  static constexpr float kEntryShare = 0.8;
  // Hypotheses that will sound the same need less still: those in one state of the first component,
  // and the pairs that a joint model has for one word.
  static constexpr float kKinShare = 0.5;
  static constexpr float kPairShare = 0.25;
  // While less than this share of the beam's size is in use, its width grows, up to kWidest times.
  static constexpr float kRoomyShare = 0.1;
  static constexpr float kWidest = 2;
  // Hard speech needs a large size, which must not widen the beam on easy speech.
  static constexpr float kRoomiest = 500;

  // A hypothesis between two HMMs.
  struct Token {
    Place place;
    float cost;
    int32_t history;
    int32_t epsilons;  // moves since the last frame
    bool queued;
    typename Graph::Outlet outlet;
  };

  // An HMM that a token will try in the next frame. The cost is the token's and the arc's.
  struct Attempt {
    Choice choice;
    int32_t history, tail;
  };

  float Limit(float share) const { return std::min(limit_, best_ + share * width_); }

  void WriteTuple(Place place, StateId* tuple) const {
    graph_.WriteTuple(place, tuple);
    if (tail_) tuple[history_.width() - 1] = place.tail;
  }

  Span<Tail::Next> ReadInTail(int32_t state, uint32_t link) {
    const LookaheadNodes& nodes = *cascade_.nodes();
    const Label written = nodes.written(link);
    return tail_->Read(state, written,
                       [&] { return nodes.OutputFor(written, cascade_.searched()); });
  }

  Tuple TupleOf(Place place) {
    WriteTuple(place, tuple_.data());
    return tuple_;
  }

  Path PathOf(int32_t last, const std::vector<Step>& ending, float cost) {
    std::vector<Step> steps = history_.StepsTo(last, composition_);
    steps.insert(steps.end(), ending.begin(), ending.end());
    return cascade_.PathOf(steps, offset_ + cost);
  }

  void AdaptWidth() {
    const bool is_roomy = hmms_.size() < std::min(kRoomyShare * beam_.size, kRoomiest);
    width_ = std::clamp(width_ * (is_roomy ? 1.05f : 0.9f), beam_.width, kWidest * beam_.width);
  }

  void EnterHmms(const float* frame, float shift) {
    const float weight = cascade_.acoustic_weight(), width = width_;
    float limit = best_ + hmms_.WidthThatFits({width, beam_.size}, best_);
    entrances_.Clear();
    Entrance* out = entrances_.Room(attempts_.size());
    for (const auto& [choice, history, tail] : attempts_) {
      const Link& link = graph_.link(choice.link);
      const float cost = choice.cost + (weight * frame[link.column] - shift);
      *out = {{link.target, choice.rest, tail}, link.label, history, cost, choice.link};
      out += cost < limit;
      limit = std::min(limit, cost + width);
    }
    entrances_.EndAt(out);
    if (tail_) PassThroughTail(limit);
    arcs_ += attempts_.size();
    limit_ = limit;
    best_ = std::min(best_, hmms_.Enter(entrances_));
    if (alternatives_) KeepRivals();
    tokens_.clear();
  }

  // Only the entrances that the frame's scores have spared pay for this. Each has its link.
  void PassThroughTail(float limit) {
    passed_.Clear();
    for (const Entrance& entrance : entrances_) {
      const Tail::Next unmoved{0, entrance.place.tail};
      const Span<Tail::Next> nexts = graph_.link(entrance.instance).writes
                                         ? ReadInTail(unmoved.state, entrance.instance)
                                         : Span<Tail::Next>(&unmoved, 1);
      Entrance* out = passed_.Room(nexts.size());
      for (const auto [cost, state] : nexts) {
        *out = entrance;
        out->place.tail = state;
        out->cost += cost;
        out += cost <= 0 || out->cost < limit;
      }
      passed_.EndAt(out);
    }
    std::swap(entrances_, passed_);
  }

  // A token that entered an HMM behind another leaves it when that one does, as far behind.
  void KeepRivals() {
    for (const Entrance& entrance : entrances_) {
      const Instance& instance = hmms_[entrance.instance];
      const int32_t winner = instance.histories[0];
      const float slack = entrance.cost - instance.costs[0];
      if (winner != entrance.history && winner >= tokens_[0].history &&
          slack <= alternatives_->width()) {
        alternatives_->AddRival({winner, instance.label}, TupleOf(instance.place), entrance.history,
                                slack);
      }
    }
  }

  void LeaveHmms() {
    hmms_.Leave(Limit(kExitShare), leaving_);
    for (const Departure& each : leaving_) {
      best_kin_[each.place.first] = std::min(best_kin_[each.place.first], each.cost);
    }
    Departure* out = leaving_.begin();
    for (const Departure& each : leaving_) {
      const bool stays = each.cost <= best_kin_[each.place.first] + kin_width_;
      graph_.Prefetch(each.place);
      *out = each;
      out += stays;
    }
    leaving_.EndAt(out);
    token_index_.Reset(leaving_.size());
    for (const Departure& each : leaving_)
      Reach(each.place, each.cost, {each.history, each.label}, 0);
  }

  uint32_t TokenAt(Place place) {
    const uint32_t fresh = tokens_.size();
    if (token_index_.IsCrowdedBy(fresh + 1)) {
      token_index_.Reset(fresh + 1);
      for (uint32_t k = 0; k < fresh; ++k)
        token_index_.Add(FrameIndex::Hash(tokens_[k].place.key()), k);
    }
    const uint32_t number = token_index_.Find(
        FrameIndex::Hash(place.key()), fresh,
        [&](uint32_t k) { return k == fresh || tokens_[k].place.key() == place.key(); });
    if (number == fresh) {
      tokens_.push_back({place, kInfinity, history_.Add(), 0, false, {}});
      WriteTuple(place, history_.states(tokens_.back().history));
    }
    return number;
  }

  void Reach(Place place, float cost, History::Entry entry, size_t epsilons) {
    const uint32_t number = TokenAt(place);
    Token& token = tokens_[number];
    if (alternatives_) alternatives_->AddArrival(entry, token.history, cost);
    if (!(cost < token.cost - (epsilons ? kRounding : 0))) return;
    if (epsilons >= tokens_.size()) RefuseNegativeCycle();
    token.cost = cost;
    token.epsilons = epsilons;
    history_[token.history] = entry;
    if (!std::exchange(token.queued, true)) queue_.push_back(number);
  }

  void CloseOverEpsilons() {
    const float exit_limit = Limit(kExitShare);
    const float entry_limit = Limit(kEntryShare);
    for (size_t k = 0; k < queue_.size(); ++k) {
      interrupt_.Poll();
      Token& queued = tokens_[queue_[k]];
      queued.queued = false;
      queued.outlet = graph_.Open(queued.place, entry_limit - queued.cost);
      if (queued.outlet.first != queued.outlet.first_emitting) FollowEpsilons(queued, exit_limit);
    }
    queue_.clear();
    attempts_.Clear();
    for (const Token& token : tokens_) {
      best_kin_[token.place.first] = kInfinity;
      ListAttempts(token, entry_limit);
    }
    if (!alternatives_) return;
    for (const Token& token : tokens_) {
      alternatives_->AddToken(token.cost, offset_ - graph_.Potential(token.place));
    }
    alternatives_->EndFrame();
  }

  void ListAttempts(const Token& token, float limit) {
    const typename Graph::Outlet outlet = token.outlet;
    Attempt* out = attempts_.Room(outlet.last - outlet.first_emitting);
    for (uint32_t i = outlet.first_emitting; i < outlet.last; ++i) {
      Choice choice = graph_.ChoiceAt(outlet, i);
      if ((choice.cost += token.cost) > limit) break;
      __builtin_prefetch(&graph_.link(choice.link));
      *out++ = {choice, token.history, token.place.tail};
    }
    attempts_.EndAt(out);
  }

  void FollowEpsilons(const Token token, float limit) {
    for (uint32_t i = token.outlet.first; i < token.outlet.first_emitting; ++i) {
      const Choice choice = graph_.ChoiceAt(token.outlet, i);
      const Link& link = graph_.link(choice.link);
      const auto reach = [&](Tail::Next next) {
        const float cost = token.cost + choice.cost + next.cost;
        float& kin = best_kin_[link.target];
        if (!(cost < limit) || cost > kin + kin_width_) return;
        kin = std::min(kin, cost);
        Reach({link.target, choice.rest, next.state}, cost, {token.history, kEpsilon},
              token.epsilons + 1);
      };
      if (!tail_ || !link.writes) {
        reach({0, token.place.tail});
      } else if (token.cost + choice.cost < limit) {
        for (const Tail::Next next : ReadInTail(token.place.tail, choice.link)) reach(next);
      }
    }
    arcs_ += token.outlet.first_emitting - token.outlet.first;
  }

  const SpeechCascade& cascade_;
  Interrupt interrupt_;
  Composition composition_;
  Graph graph_;
  std::unique_ptr<Tail> tail_;
  History history_;
  Bank hmms_;
  std::vector<float> best_kin_;  // in this frame
  std::vector<StateId> tuple_;
  Beam beam_{};
  float width_ = 0, kin_width_ = 0;
  std::optional<Alternatives> alternatives_;
  Buffer<Attempt> attempts_;
  Buffer<Entrance> entrances_, passed_;
  Buffer<Departure> leaving_;
  std::vector<Token> tokens_;
  FrameIndex token_index_;
  std::vector<int32_t> queue_;
  double offset_ = 0;  // taken off every cost
  float best_ = 0;
  float limit_ = kInfinity;
  uint64_t arcs_ = 0;
};

}  // namespace cascade
