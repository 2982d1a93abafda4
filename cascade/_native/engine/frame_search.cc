#include "engine/frame_search.h"

#include <cmath>
#include <utility>

#include "engine/alternatives.h"
#include "engine/history.h"
#include "engine/hmm_graph.h"

namespace cascade {
namespace {

// Past this many arcs the graph is rebuilt from what is active, which bounds its memory.
constexpr size_t kMostArcs = 1 << 17;
constexpr size_t kArcsPerInstance = 16;
// Leaving an HMM and entering the next make the composition grow, so they have less of the beam.
constexpr float kExitShare = 2.f / 3;
constexpr float kEntryShare = 0.8;
// Hypotheses that will sound the same need less still: those in one state of the first component,
// and the pairs that a joint model has for one word.
constexpr float kKinShare = 0.5;
constexpr float kPairShare = 0.25;
// While less than this share of the beam's size is in use, its width grows, up to kWidest times.
constexpr float kRoomyShare = 0.1;
constexpr float kWidest = 2;

template <int kLanes>
struct Lanes {
  typedef float Costs __attribute__((vector_size(4 * kLanes)));
  typedef int32_t Ids __attribute__((vector_size(4 * kLanes)));
};

// An HMM's states are the lanes of one vector, so its update has no branches.
template <int kLanes>
class Search final : public FrameSearch {
 public:
  Search(const SpeechCascade& cascade, Interrupt interrupt)
      : cascade_(cascade),
        interrupt_(std::move(interrupt)),
        composition_(cascade.searched(), Composition::Chains::kInOneMove, interrupt_),
        graph_(cascade, composition_),
        history_(cascade.searched()),
        best_kin_(cascade.searched()[0].fst().states().size(), kInfinity) {
    for (const Hmms::Transitions& costs : cascade.hmms().transitions) {
      Transitions& lanes = transitions_.emplace_back();
      for (int i = 0; i < kStates; ++i) {
        for (int j = 0; j < kStates; ++j) lanes.from[i][j] = costs[i][j];
        lanes.from[i][kStates] = kInfinity;
        lanes.exit[i] = costs[i].back();
      }
      lanes.exit[kStates] = kInfinity;
    }
  }

  void Start(Beam beam, std::optional<float> lattice_width) override {
    beam_ = beam;
    width_ = beam.width;
    kin_width_ = std::max(kKinShare * beam.width, lattice_width.value_or(0));
    if (!cascade_.expands_hmms()) kin_width_ = kInfinity;
    composition_.set_pair_width(kPairShare * beam.width);
    alternatives_.reset();
    if (lattice_width) alternatives_.emplace(history_, *lattice_width);
    instances_.clear();
    tokens_.clear();
    queue_.clear();
    graph_.Clear();
    history_.Clear();
    offset_ = best_ = 0;
    limit_ = kInfinity;
    Reach(graph_.AddState(composition_.start(), 0), 0, {History::kNone, kEpsilon}, 0);
    CloseOverEpsilons();
  }

  void Advance(Span<float> scores, size_t columns) override {
    if (columns != cascade_.columns()) {
      throw DataError("the scores have " + std::to_string(columns) + " columns, but H reads " +
                      std::to_string(cascade_.columns()));
    }
    for (const float* frame = scores.begin(); frame != scores.end(); frame += columns) {
      const float shift = best_ == kInfinity ? 0 : best_;  // keeps the floats small
      offset_ += shift;
      AdaptWidth();
      UpdateHmms(frame, shift);
      EnterHmms(frame, shift);
      if (graph_.size() > kMostArcs + kArcsPerInstance * instances_.size()) RebuildGraph();
      PruneAndLeaveHmms();
      CloseOverEpsilons();
    }
  }

  std::optional<Path> BestComplete() override {
    std::vector<Step> ending, best_ending;
    const Token* best = nullptr;
    float best_cost = kInfinity;
    for (const Token& token : tokens_) {
      ending.clear();
      const float cost = token.cost - graph_.state(token.state).potential +
                         composition_.Finish(graph_.tuple(token.state), ending);
      if (!(cost < best_cost)) continue;
      best = &token;
      best_cost = cost;
      best_ending = ending;
    }
    if (!best) return std::nullopt;
    std::vector<Step> steps = history_.StepsTo(best->history, composition_);
    steps.insert(steps.end(), best_ending.begin(), best_ending.end());
    return cascade_.PathOf(steps, offset_ + best_cost);
  }

  std::optional<Path> BestPartial() override {
    for (const Instance& instance : instances_) {
      for (int i = 0; i < kStates; ++i) {
        if (instance.costs[i] != best_) continue;
        const HmmGraph::Model& model = graph_.model(instance.model);
        // The last move stays out of the history, whose entries the alternatives count.
        const History::Entry last{instance.histories[i], model.label};
        const History::Way way =
            history_.WaysTo(graph_.tuple(model.target), last, composition_).at(0);
        std::vector<Step> steps = history_.StepsTo(last.previous, composition_);
        steps.insert(steps.end(), way.steps.begin(), way.steps.end());
        return cascade_.PathOf(steps, offset_ + best_ - graph_.state(model.target).potential);
      }
    }
    return std::nullopt;
  }

  std::optional<SpeechLattice> GoodPaths(const std::vector<bool>& starts_unit) override {
    if (!alternatives_) throw std::logic_error("the search was started without a lattice width");
    const std::optional<TimedTrellis> trellis = alternatives_->ToTrellis(composition_);
    if (!trellis) return std::nullopt;
    return SpeechLattice(*trellis, alternatives_->width(), cascade_, starts_unit);
  }

 private:
  static constexpr int kStates = kLanes - 1;
  using Costs = typename Lanes<kLanes>::Costs;
  using Ids = typename Lanes<kLanes>::Ids;

  struct Transitions {
    Costs from[kStates];
    Costs exit;
  };

  // An active HMM.
  struct Instance {
    Costs costs;
    Ids histories;
    int32_t columns[kStates];
    int32_t transitions;
    int32_t model;
    float best;
  };

  // A hypothesis between two HMMs.
  struct Token {
    int32_t state;
    float cost;
    int32_t history;
    int32_t epsilons;  // moves since the last frame
    bool queued;
  };

  struct Entrance {
    int32_t model, history;
    float cost;
  };

  static float Minimum(const Costs& costs) {
    float minimum = costs[0];
    for (int i = 1; i < kStates; ++i) minimum = std::min(minimum, costs[i]);
    return minimum;
  }

  float Limit(float share) const { return std::min(limit_, best_ + share * width_); }
  float& BestKin(int32_t state) { return best_kin_[graph_.tuple(state)[0]]; }

  void AdaptWidth() {
    const bool is_roomy = instances_.size() < kRoomyShare * beam_.size;
    width_ = std::clamp(width_ * (is_roomy ? 1.05f : 0.9f), beam_.width, kWidest * beam_.width);
  }

  void UpdateHmms(const float* frame, float shift) {
    const float weight = cascade_.acoustic_weight();
    float best = kInfinity;
    for (Instance& instance : instances_) {
      const Transitions& transitions = transitions_[instance.transitions];
      Costs costs = instance.costs[0] + transitions.from[0], scores{};
      Ids histories = Ids{} + instance.histories[0];
      for (int i = 1; i < kStates; ++i) {
        const Costs other = instance.costs[i] + transitions.from[i];
        const Ids better = other < costs;
        costs = better ? other : costs;
        histories = better ? Ids{} + instance.histories[i] : histories;
      }
      for (int i = 0; i < kStates; ++i) scores[i] = frame[instance.columns[i]];
      instance.costs = costs + (weight * scores - shift);
      instance.histories = histories;
      instance.best = Minimum(instance.costs);
      best = std::min(best, instance.best);
    }
    best_ = best;
  }

  void EnterHmms(const float* frame, float shift) {
    const float weight = cascade_.acoustic_weight();
    costs_.clear();
    if (beam_.IsOverfull(instances_.size())) {
      for (const Instance& instance : instances_) costs_.push_back(instance.best);
    }
    limit_ = std::min(best_ + width_, std::nextafter(beam_.Cutoff(costs_), kInfinity));
    for (const Token& token : tokens_) {
      graph_.state(token.state).token = HmmGraph::kIdle;
      for (const HmmGraph::Arc& arc : graph_.EmittingArcs(token.state)) {
        if (token.cost + arc.cost > entry_limit_) break;
        const float cost = token.cost + arc.cost + (weight * frame[arc.column] - shift);
        if (cost < limit_) Enter(arc.target, cost, token.history);
      }
    }
    if (alternatives_) KeepRivals();
    tokens_.clear();
  }

  // A token that entered an HMM behind another leaves it when that one does, as far behind.
  void KeepRivals() {
    for (const auto& [number, history, cost] : std::exchange(entrances_, {})) {
      const HmmGraph::Model& model = graph_.model(number);
      const Instance& instance = instances_[model.instance];
      const int32_t winner = instance.histories[0];
      if (winner != history && winner >= tokens_[0].history) {
        alternatives_->AddRival({winner, model.label}, graph_.tuple(model.target), history,
                                cost - instance.costs[0]);
      }
    }
  }

  void Enter(int32_t model_number, float cost, int32_t history) {
    HmmGraph::Model& model = graph_.model(model_number);
    if (model.instance == HmmGraph::kIdle) {
      const Hmms::Hmm& hmm = cascade_.hmms().by_label[model.label];
      model.instance = instances_.size();
      const Costs costs = Costs{} + kInfinity;
      instances_.push_back({costs, Ids{}, {}, hmm.transitions, model_number, kInfinity});
      std::copy_n(hmm.columns.begin(), kStates, instances_.back().columns);
    }
    Instance& instance = instances_[model.instance];
    if (alternatives_) entrances_.push_back({model_number, history, cost});
    if (!(cost < instance.costs[0])) return;
    instance.costs[0] = cost;
    instance.histories[0] = history;
    instance.best = std::min(instance.best, cost);
    best_ = std::min(best_, cost);
    limit_ = std::min(limit_, cost + width_);
  }

  void PruneAndLeaveHmms() {
    const float exit_limit = Limit(kExitShare);
    for (size_t k = 0; k < instances_.size();) {
      Instance& instance = instances_[k];
      if (!(instance.best < limit_)) {
        graph_.model(instances_.back().model).instance = k;
        graph_.model(instance.model).instance = HmmGraph::kIdle;
        instance = instances_.back();
        instances_.pop_back();
        continue;
      }
      const Costs exits = instance.costs + transitions_[instance.transitions].exit;
      if (const float cost = Minimum(exits); cost < exit_limit) {
        int i = kStates - 1;
        while (exits[i] != cost) --i;
        const HmmGraph::Model& model = graph_.model(instance.model);
        Reach(model.target, cost, {instance.histories[i], model.label}, 0);
      }
      ++k;
    }
  }

  void Reach(int32_t state, float cost, History::Entry entry, size_t epsilons) {
    float& kin = BestKin(state);
    if (cost > kin + kin_width_) return;
    kin = std::min(kin, cost);
    int32_t& number = graph_.state(state).token;
    if (number == HmmGraph::kIdle) {
      number = tokens_.size();
      tokens_.push_back({state, kInfinity, history_.Add(graph_.tuple(state)), 0, false});
    }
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
    entry_limit_ = Limit(kEntryShare);
    for (size_t i = 0; i < queue_.size(); ++i) {
      interrupt_.Poll();
      tokens_[queue_[i]].queued = false;
      const Token token = tokens_[queue_[i]];
      if (token.cost > BestKin(token.state) + kin_width_) continue;
      graph_.Expand(token.state, entry_limit_ - token.cost);
      for (const HmmGraph::Arc& arc : graph_.EpsilonArcs(token.state)) {
        const float cost = token.cost + arc.cost;
        if (cost < exit_limit)
          Reach(arc.target, cost, {token.history, kEpsilon}, token.epsilons + 1);
      }
    }
    queue_.clear();
    for (const Token& token : tokens_) BestKin(token.state) = kInfinity;
    if (!alternatives_) return;
    for (const Token& token : tokens_) {
      alternatives_->AddToken(token.cost, offset_ - graph_.state(token.state).potential);
    }
    alternatives_->EndFrame();
  }

  void RebuildGraph() {
    Tuples targets(cascade_.searched());
    std::vector<std::pair<Label, float>> labels_and_potentials;
    for (const Instance& instance : instances_) {
      const HmmGraph::Model& model = graph_.model(instance.model);
      targets.Append(graph_.tuple(model.target));
      labels_and_potentials.emplace_back(model.label, graph_.state(model.target).potential);
    }
    graph_.Clear();
    for (size_t k = 0; k < instances_.size(); ++k) {
      const auto [label, potential] = labels_and_potentials[k];
      instances_[k].model = graph_.AddModel(label, graph_.AddState(targets[k], potential));
      graph_.model(instances_[k].model).instance = k;
    }
  }

  const SpeechCascade& cascade_;
  Interrupt interrupt_;
  Composition composition_;
  HmmGraph graph_;
  History history_;
  std::vector<float> best_kin_;  // in this frame
  std::vector<Transitions> transitions_;
  Beam beam_{};
  float width_ = 0, kin_width_ = 0;
  std::optional<Alternatives> alternatives_;
  std::vector<Entrance> entrances_;
  std::vector<Instance> instances_;
  std::vector<Token> tokens_;
  std::vector<int32_t> queue_;
  std::vector<float> costs_;
  double offset_ = 0;  // taken off every cost
  float best_ = 0;
  float limit_ = kInfinity, entry_limit_ = kInfinity;
};

}  // namespace

std::unique_ptr<FrameSearch> FrameSearch::Create(const SpeechCascade& cascade,
                                                 Interrupt interrupt) {
  if (cascade.hmms().most_states < 4) return std::make_unique<Search<4>>(cascade, interrupt);
  return std::make_unique<Search<Hmms::kMostStates + 1>>(cascade, interrupt);
}

}  // namespace cascade
