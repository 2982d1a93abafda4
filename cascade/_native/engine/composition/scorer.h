#pragma once

#include "engine/fst/component.h"
#include "engine/fst/memo.h"

namespace cascade {

// Steps through a component of the shape `is_scorer`, such as an n-gram model. It remembers its
// latest steps, so each thread has its own.
class Scorer {
 public:
  struct Scored {
    float cost;
    StateId target;
  };

  explicit Scorer(const Component& component)
      : component_(component), fst_(component.fst()), root_(fst_.RootOf(fst_.start())) {
    passing_ = fst_.inputs()->unknown();
    for (StateId q = 0; passing_ != kNoLabel && q < StateId(fst_.states().size()); ++q) {
      const Span<Arc> arcs = fst_.ArcsReading(q, passing_);
      if (arcs.empty() || arcs[0].target != q || component.Cost(arcs[0])) passing_ = kNoLabel;
    }
  }

  StateId start() const { return fst_.start(); }
  // The state without context, which reads every label.
  StateId root() const { return root_; }
  // Whether the label is free and leaves every state alone, as a word does in a class model.
  bool IsPassing(Label label) const { return label == passing_; }

  Scored Read(StateId q, Label label) {
    return memo_.Get(q, label, [&] { return Walk(q, label); });
  }

  float Finish(StateId q) const { return component_.FinalCostBehindFailures(q); }

 private:
  Scored Walk(StateId q, Label label) {
    if (const Arc* arc = fst_.FirstReading(q, label)) return {component_.Cost(*arc), arc->target};
    const Arc* failure = fst_.FailureArc(q);
    if (!failure) return {kInfinity, root_};
    const Scored shorter = Read(failure->target, label);
    return {component_.Cost(*failure) + shorter.cost, shorter.target};
  }

  const Component& component_;
  const Fst& fst_;
  const StateId root_;
  Label passing_;
  Memo<Scored, 1 << 14> memo_;
};

}  // namespace cascade
