#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/fst.h"

namespace cascade {

// An FST with the weights of its features: one link of a cascade.
class Component {
 public:
  // `features` has a row of weights.size() values for each row of the FST. Where it is empty, the
  // FST's own weights are the one feature.
  Component(std::string name, std::shared_ptr<const Fst> fst, Span<float> features,
            std::vector<float> weights);

  // Matches the input symbols to the output symbols of the component before.
  void Follow(const Component& previous);

  const std::string& name() const { return name_; }
  const Fst& fst() const { return *fst_; }
  const std::vector<float>& weights() const { return weights_; }

  float Cost(const Arc& arc) const {
    return features_.empty() ? weights_[0] * arc.weight : Dot(fst_->Row(arc));
  }

  float FinalCost(StateId q) const {
    if (!fst_->IsFinal(q)) return kInfinity;
    return features_.empty() ? weights_[0] * fst_->states()[q].final : Dot(fst_->FinalRow(q));
  }

  float Feature(uint32_t row, size_t k) const {
    return features_.empty() ? fst_->Weight(row) : features_[row * weights_.size() + k];
  }

  // The input label that reads `word`: its own, or else <unk>, or else kNoLabel.
  Label InputLabel(Word word) const {
    if (word.table != previous_) return LookUp(word.name());
    return relabelling_.empty() ? word.label : relabelling_[word.label];
  }

  // An <unk>:<unk> arc copies what it reads.
  bool Copies(const Arc& arc) const {
    return arc.olabel == outputs_->unknown() && arc.ilabel == fst_->inputs()->unknown();
  }

  Word Output(const Arc& arc, Word read) const {
    return Copies(arc) && read.table ? read : Word{outputs_, arc.olabel};
  }

 private:
  float Dot(uint32_t row) const {
    float cost = 0;
    for (size_t k = 0; k < weights_.size(); ++k) {
      cost += weights_[k] * features_[row * weights_.size() + k];
    }
    return cost;
  }

  Label LookUp(std::string_view name) const;

  std::string name_;
  std::shared_ptr<const Fst> fst_;
  const Symbols* outputs_;
  Span<float> features_;
  std::vector<float> weights_;
  const Symbols* previous_ = nullptr;
  std::vector<Label> relabelling_;  // empty where the two tables are the same
};

// An arc or a final weight that a path takes.
struct Step {
  static constexpr int32_t kInput = -1;

  int32_t component;
  uint32_t row;
};

}  // namespace cascade
