#include "engine/expand.h"

#include <algorithm>
#include <map>
#include <utility>

#include "engine/path.h"
#include "engine/tuple_table.h"

namespace cascade {
namespace {

class Expander final : public MoveSink {
 public:
  Expander(const Cascade& cascade, Interrupt& interrupt)
      : composition_(cascade, Composition::Chains::kArcByArc, interrupt),
        inputs_(cascade[0].fst().inputs()),
        outputs_(cascade[cascade.size() - 1].fst().outputs()),
        numbering_(cascade),
        tuples_(cascade) {
    result_.cascade = &cascade;
  }

  Expansion Run(size_t max_arcs) {
    Number(composition_.start(), 0);
    for (size_t q = 0; q < potentials_.size(); ++q) {
      AddState(q);
      if (arcs_.size() > max_arcs) {
        throw DataError("the composition has more than " + std::to_string(max_arcs) +
                        " arcs; search it on the fly, or raise max_arcs");
      }
    }
    result_.origins.insert(result_.origins.end(), final_origins_.begin(), final_origins_.end());
    result_.fst =
        std::make_shared<Fst>(0, std::move(states_), std::move(arcs_), inputs_, Outputs());
    return std::move(result_);
  }

  void Accept(const Move& move) override {
    const StateId target = Number(move.target, move.potential);
    const Arc arc{move.input, OutputLabel(move.output), move.cost + potentials_[target], target};
    unsorted_.emplace_back(arc, Keep(move.steps));
  }

 private:
  StateId Number(Tuple tuple, float potential) {
    const auto [q, is_new] = numbering_.Insert(tuple);
    if (is_new) {
      tuples_.Append(tuple);
      potentials_.push_back(potential);
    }
    return q;
  }

  void AddState(StateId q) {
    unsorted_.clear();
    composition_.MoveOnEpsilon(tuples_[q], -potentials_[q], *this);
    composition_.MoveOnAny(tuples_[q], -potentials_[q], *this);
    std::stable_sort(unsorted_.begin(), unsorted_.end(),
                     [](const auto& a, const auto& b) { return ByLabels(a.first, b.first); });

    ending_.clear();
    const float final = composition_.Finish(tuples_[q], ending_) - potentials_[q];
    final_origins_.push_back(Keep(final == kInfinity ? Span<Step>() : ending_));

    State state{final, static_cast<uint32_t>(arcs_.size()), 0, 0, 0};
    for (const auto& [arc, origin] : unsorted_) {
      ++state.arcs;
      state.input_epsilons += arc.ilabel == kEpsilon;
      state.output_epsilons += arc.olabel == kEpsilon;
      arcs_.push_back(arc);
      result_.origins.push_back(origin);
    }
    states_.push_back(state);
  }

  Expansion::Range Keep(Span<Step> steps) {
    result_.steps.insert(result_.steps.end(), steps.begin(), steps.end());
    return {result_.steps.size() - steps.size(), steps.size()};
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
    std::vector<std::string> names(outputs_->names().begin(), outputs_->names().end());
    names.resize(names.size() + copied_.size());
    for (const auto& [name, label] : copied_) names[label] = name;
    return std::make_shared<Symbols>(std::move(names));
  }

  Composition composition_;
  std::shared_ptr<const Symbols> inputs_, outputs_;
  std::map<std::string_view, Label> copied_;
  TupleNumbering numbering_;
  Tuples tuples_;
  std::vector<float> potentials_;
  std::vector<State> states_;
  std::vector<Arc> arcs_;
  std::vector<Expansion::Range> final_origins_;
  std::vector<std::pair<Arc, Expansion::Range>> unsorted_;
  std::vector<Step> ending_;
  Expansion result_;
};

}  // namespace

std::vector<double> Expansion::Features() const {
  const Replayer replayer(nullptr, cascade->components());
  const size_t width = replayer.num_features();
  std::vector<double> features(origins.size() * width);
  for (size_t row = 0; row < origins.size(); ++row) {
    replayer.Walk(Origin(row), &features[row * width], [](auto&&...) {});
  }
  return features;
}

Expansion Expand(const Cascade& cascade, size_t max_arcs, Interrupt& interrupt) {
  return Expander(cascade, interrupt).Run(std::min<size_t>(max_arcs, INT32_MAX));
}

}  // namespace cascade
