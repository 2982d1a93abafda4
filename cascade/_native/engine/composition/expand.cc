#include "engine/composition/expand.h"

#include <algorithm>
#include <map>
#include <utility>

#include "engine/composition/pair_composition.h"
#include "engine/composition/size_estimate.h"
#include "engine/composition/state_table.h"
#include "engine/paths/path.h"

namespace cascade {
namespace {

constexpr size_t kBatch = 1024;         // of moves, whose targets are numbered together
constexpr size_t kQuickArcs = 200'000;  // a composition is sampled once it has outgrown these

template <class... Vectors>
void ShrinkToFit(Vectors&... vectors) {
  (vectors.shrink_to_fit(), ...);
}

class Expander final : public MoveSink {
 public:
  Expander(const Cascade& cascade, bool keeps_origins, Interrupt& interrupt)
      : keeps_origins_(keeps_origins),
        interrupt_(interrupt),
        composition_(cascade, Composition::Chains::kArcByArc, interrupt),
        inputs_(cascade[0].fst().inputs()),
        outputs_(cascade[cascade.size() - 1].fst().outputs()),
        tuples_(cascade),
        targets_(cascade) {
    result_.cascade = &cascade;
    if (PairComposition::Fits(cascade)) pair_.emplace(cascade, composition_);
  }

  Expansion Run(size_t max_arcs) {
    max_arcs = std::min<size_t>(max_arcs, INT32_MAX);
    targets_.Append(composition_.start());
    tuples_.Number(targets_, 1);
    targets_.Clear();
    bool is_sampled = max_arcs == INT32_MAX;  // that is no limit, but all there is room for
    for (size_t q = 0; q < potentials_.size(); ++q) {
      AddState(q);
      if (q + 1 == potentials_.size() || moves_.size() >= kBatch) WriteArcs();
      const bool samples = arcs_.size() > kQuickArcs && !std::exchange(is_sampled, true);
      if (arcs_.size() > max_arcs ||
          (samples && SurelyHasMoreArcs(*result_.cascade, max_arcs, interrupt_))) {
        throw DataError("the composition has more than " + std::to_string(max_arcs) +
                        " arcs; search it on the fly, or raise max_arcs");
      }
    }
    for (size_t q = 0; keeps_origins_ && q < states_.size(); ++q) {
      steps_.clear();
      Keep(composition_.Finish(tuples_[q], steps_) == kInfinity ? Span<Step>() : steps_);
    }
    if (keeps_origins_) ShrinkToFit(states_, arcs_, result_.steps, result_.first_steps);
    result_.fst =
        std::make_shared<Fst>(0, std::move(states_), std::move(arcs_), inputs_, Outputs());
    return std::move(result_);
  }

  void Accept(const Move& move) override {
    const Arc arc{move.input, OutputLabel(move.output), move.cost,
                  static_cast<StateId>(moves_.size())};
    const size_t first_step = steps_.size();
    if (keeps_origins_) steps_.insert(steps_.end(), move.steps.begin(), move.steps.end());
    moves_.push_back({arc, move.potential, first_step, steps_.size()});
    targets_.Append(move.target);
  }

 private:
  // Its arc leads to one of targets_, and is yet without that state's potential.
  struct Pending {
    Arc arc;
    float potential;
    size_t first_step, last_step;
  };

  void AddState(StateId q) {
    const size_t first = moves_.size();
    if (pair_) {
      interrupt_.Poll();
      pair_->MoveAnyhow(tuples_[q], q == 0 ? std::nullopt : std::optional(potentials_[q]), *this);
    } else {
      composition_.MoveOnEpsilon(tuples_[q], -potentials_[q], *this);
      composition_.MoveOnAny(tuples_[q], -potentials_[q], *this);
    }
    const auto by_labels = [](const Pending& a, const Pending& b) {
      return ByLabels(a.arc, b.arc);
    };
    if (!std::is_sorted(moves_.begin() + first, moves_.end(), by_labels)) {
      std::stable_sort(moves_.begin() + first, moves_.end(), by_labels);
    }

    ending_.clear();
    const float final = composition_.Finish(tuples_[q], ending_) - potentials_[q];
    State state{final, static_cast<uint32_t>(arcs_.size() + first), 0, 0, 0};
    for (size_t i = first; i < moves_.size(); ++i) CountArc(moves_[i].arc, state);
    states_.push_back(state);
  }

  void WriteArcs() {
    const size_t known = tuples_.size();
    const Span<StateId> numbers = tuples_.Number(targets_, moves_.size());
    potentials_.resize(tuples_.size());
    for (auto [arc, potential, first_step, last_step] : moves_) {
      arc.target = numbers[arc.target];
      // Nothing leads to the start to pay its potential, so it has none.
      if (arc.target != 0) arc.weight += potential;
      if (static_cast<size_t>(arc.target) >= known) potentials_[arc.target] = potential;
      arcs_.push_back(arc);
      if (keeps_origins_) Keep({steps_.data() + first_step, steps_.data() + last_step});
    }
    moves_.clear();
    targets_.Clear();
    steps_.clear();
  }

  void Keep(Span<Step> steps) {
    result_.steps.insert(result_.steps.end(), steps.begin(), steps.end());
    if (result_.steps.size() > UINT32_MAX) throw DataError("the composition is too large to keep");
    result_.first_steps.push_back(result_.steps.size());
  }

  // A copied word may be new to the output table.
  Label OutputLabel(Word word) {
    if (word.label == kEpsilon || word.table == outputs_.get()) return word.label;
    const Label known = outputs_->Find(word.name());
    if (known != kNoLabel) return known;
    return copied_.try_emplace(word.name(), outputs_->size() + copied_.size()).first->second;
  }

  std::shared_ptr<const Symbols> Outputs() const {
    if (copied_.empty()) return outputs_;
    std::vector<std::string> names = outputs_->names();
    names.resize(names.size() + copied_.size());
    for (const auto& [name, label] : copied_) names[label] = name;
    return std::make_shared<Symbols>(std::move(names));
  }

  const bool keeps_origins_;
  Interrupt& interrupt_;
  Composition composition_;
  std::optional<PairComposition> pair_;
  std::shared_ptr<const Symbols> inputs_, outputs_;
  std::map<std::string_view, Label> copied_;
  StateTable tuples_;
  Tuples targets_;
  std::vector<float> potentials_ = {0};
  std::vector<State> states_;
  std::vector<Arc> arcs_;
  std::vector<Pending> moves_;
  std::vector<Step> steps_, ending_;
  Expansion result_;
};

}  // namespace

std::vector<double> Expansion::Features() const {
  const Replayer replayer(nullptr, cascade->components());
  const size_t width = replayer.num_features();
  std::vector<double> features(fst->rows() * width);
  for (size_t row = 0; row < fst->rows(); ++row) {
    replayer.Walk(Origin(row), &features[row * width], [](auto&&...) {});
  }
  return features;
}

Expansion Expand(const Cascade& cascade, size_t max_arcs, Interrupt& interrupt) {
  return Expander(cascade, true, interrupt).Run(max_arcs);
}

std::shared_ptr<Fst> ExpandWithoutOrigins(const Cascade& cascade, size_t max_arcs,
                                          Interrupt& interrupt) {
  return Expander(cascade, false, interrupt).Run(max_arcs).fst;
}

}  // namespace cascade
