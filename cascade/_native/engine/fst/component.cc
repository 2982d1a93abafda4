#include "engine/fst/component.h"

namespace cascade {

Component::Component(std::string name, std::shared_ptr<const Fst> fst, Span<float> features,
                     std::vector<float> weights, bool is_oriented)
    : name_(std::move(name)),
      fst_(std::move(fst)),
      outputs_(fst_->outputs().get()),
      features_(features.empty() ? fst_->features() : Features(features, weights.size())),
      weights_(std::move(weights)),
      counted_(weights_.size() - (is_oriented ? kNeighbours * (kOrientations - 1) : 0)) {
  const bool fits =
      features_.empty() ? weights_.size() == 1 : features_.size() == fst_->rows() * weights_.size();
  if (!fits || (is_oriented && weights_.size() < kNeighbours * kOrientations))
    throw DataError("the features of '" + name_ + "' do not fit its FST and weights");
}

Label Component::LookUp(std::string_view name) const {
  const Symbols& inputs = *fst_->inputs();
  Label label = inputs.Find(name);
  // Text's <s> and </s> come escaped. A user's FST may well have them plain.
  if (label == kNoLabel && (name == "\\<s>" || name == "\\</s>"))
    label = inputs.Find(name.substr(1));
  // A word may name the class that it is read as, after a unit separator.
  if (const size_t tag = label == kNoLabel ? name.find('\x1f') : name.npos; tag != name.npos)
    label = inputs.Find(name.substr(tag + 1));
  return label == kNoLabel || label == inputs.failure() ? inputs.unknown() : label;
}

void Component::SetPushedCosts(std::vector<float> costs) {
  if (costs.size() != static_cast<size_t>(fst_->inputs()->size())) {
    throw DataError("'" + name_ + "' needs a pushed cost for each input symbol");
  }
  pushed_ = std::move(costs);
}

void Component::Follow(const Component& previous, const Component* like) {
  previous_ = previous.outputs_;
  relabelling_.clear();
  earlier_ = previous.earlier_;
  if (previous.previous_) earlier_.push_back(previous.previous_);
  same_ = nullptr;
  for (const Symbols* table : earlier_) same_ = table->SameAs(*fst_->inputs()) ? table : same_;
  if (previous_->SameAs(*fst_->inputs())) return;
  if (like && like->previous_->SameAs(*previous_) &&
      like->fst_->inputs()->SameAs(*fst_->inputs())) {
    relabelling_ = like->relabelling_;
    return;
  }
  relabelling_.assign(previous_->size(), kNoLabel);
  bool connected = previous_->size() == 1 || previous_->unknown() != kNoLabel;
  std::string room;
  for (Label label = 1; label < previous_->size(); ++label) {
    relabelling_[label] = LookUp(previous_->Name(label, room));
    connected |= relabelling_[label] != kNoLabel;
  }
  if (!connected) {
    throw DataError("'" + name_ + "' reads none of the symbols that '" + previous.name_ +
                    "' writes; check the order of the components and their symbol tables");
  }
}

}  // namespace cascade
