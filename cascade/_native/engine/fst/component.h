#pragma once

#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "engine/fst/fst.h"

namespace cascade {

// How a phrase lies in the source, relative to its neighbour in the translation.
enum Orientation { kMonotone, kSwap, kDiscontinuous, kOrientations };
enum Neighbour { kPrevious, kNext, kNeighbours };

// An FST with the weights of its features: one link of a cascade.
class Component {
 public:
  // `features` has a row of weights.size() values for each row of the FST. Where it is empty, they
  // are the FST's own features, or else its weights are the one feature.
  //
  // If `is_oriented`, the last features are a cost for each Orientation and Neighbour. An arc has
  // the monotone ones, and a search that reorders exchanges those for the others.
  Component(std::string name, std::shared_ptr<const Fst> fst, Span<float> features,
            std::vector<float> weights, bool is_oriented = false);

  // Matches the input symbols to the output symbols of the component before. The matching of
  // `like` is taken over if it was between the same two tables.
  void Follow(const Component& previous, const Component* like = nullptr);

  // A cost for reading each input label, which belongs to no feature, so a later component must
  // pay it back. That moves a cost to where lookahead sees it.
  void SetPushedCosts(std::vector<float> costs);

  const std::string& name() const { return name_; }
  const Fst& fst() const { return *fst_; }
  const std::vector<float>& weights() const { return weights_; }

  float Cost(const Arc& arc) const {
    const float cost = features_.empty() ? weights_[0] * arc.weight : Dot(fst_->Row(arc));
    return pushed_.empty() ? cost : cost + pushed_[arc.ilabel];
  }

  void Prefetch(const Arc& arc) const {
    __builtin_prefetch(&arc);
    if (!features_.empty()) features_.Prefetch(fst_->Row(arc));
  }

  float FinalCost(StateId q) const {
    if (!fst_->IsFinal(q)) return kInfinity;
    return features_.empty() ? weights_[0] * fst_->Final(q) : Dot(fst_->FinalRow(q));
  }

  float FinalCostBehindFailures(StateId q) const {
    float cost = 0;
    while (const Arc* failure = fst_->IsFinal(q) ? nullptr : fst_->FailureArc(q)) {
      cost += Cost(*failure);
      q = failure->target;
    }
    return cost + FinalCost(q);
  }

  float Feature(uint32_t row, size_t k) const {
    return features_.empty() ? fst_->Weight(row) : features_.At(row, k);
  }

  // How many of the features an arc has by itself.
  size_t counted() const { return counted_; }
  bool is_oriented() const { return counted_ < weights_.size(); }
  size_t Column(Orientation orientation, Neighbour neighbour) const {
    return counted_ + kNeighbours * (orientation - 1) + neighbour;
  }

  // The input label that reads `word`: its own, or else <unk>, or else kNoLabel.
  Label InputLabel(Word word) const {
    if (word.table != previous_) return word.table == same_ ? word.label : LookUp(word.name());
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
  float Dot(uint32_t row) const { return features_.Dot(row, weights_.data(), counted_); }

  Label LookUp(std::string_view name) const;

  std::string name_;
  std::shared_ptr<const Fst> fst_;
  const Symbols* outputs_;
  Features features_;
  std::vector<float> weights_;
  std::vector<float> pushed_;
  size_t counted_;
  const Symbols* previous_ = nullptr;
  // The output tables before that, whose words may be copied through, and the last of them that
  // is the same as the input table.
  std::vector<const Symbols*> earlier_;
  const Symbols* same_ = nullptr;
  std::vector<Label> relabelling_;  // empty where the two tables are the same
};

// An arc or a final weight that a path takes, or a bare amount of one feature.
struct Step {
  static constexpr int32_t kInput = -1;

  // The features of all the components are numbered in one sequence.
  static Step Amount(int32_t feature, float value) {
    Step step{kInput - 1 - feature, 0};
    std::memcpy(&step.row, &value, sizeof value);
    return step;
  }

  bool is_amount() const { return component < kInput; }
  int32_t feature() const { return kInput - 1 - component; }
  float amount() const {
    float value;
    std::memcpy(&value, &row, sizeof value);
    return value;
  }

  int32_t component;
  uint32_t row;
};

}  // namespace cascade
