#include "engine/frames/speech_cascade.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/frames/lookahead_nodes.h"

namespace cascade {
namespace {

// Component `i` of an expansion without the arcs that it never took, to which its steps then refer.
Component WithUsedArcs(const Component& whole, int i, Expansion& expansion) {
  const Fst& fst = whole.fst();
  std::vector<uint32_t> rows(fst.rows());
  for (const Step& step : expansion.steps) {
    if (step.component == i) rows[step.row] = true;
  }
  std::vector<State> states;
  std::vector<Arc> arcs;
  for (StateId q = 0; q < static_cast<StateId>(fst.states().size()); ++q) {
    State state{fst.IsFinal(q) ? whole.Feature(fst.FinalRow(q), 0) : kInfinity,
                static_cast<uint32_t>(arcs.size()), 0, 0, 0};
    for (const Arc& arc : fst.Arcs(q)) {
      if (!std::exchange(rows[fst.Row(arc)], arcs.size())) continue;
      arcs.push_back({arc.ilabel, arc.olabel, whole.Feature(fst.Row(arc), 0), arc.target});
      CountArc(arc, state);
    }
    states.push_back(state);
  }
  arcs.shrink_to_fit();
  std::iota(rows.begin() + fst.arcs().size(), rows.end(), arcs.size());
  for (Step& step : expansion.steps) {
    if (step.component == i) step.row = rows[step.row];
  }
  const auto used = std::make_shared<Fst>(fst.start(), std::move(states), std::move(arcs),
                                          fst.inputs(), fst.outputs());
  return {whole.name(), used, {}, whole.weights()};
}

}  // namespace

bool ReadsEachLabelOnce(Span<Arc> arcs) {
  Label last = kEpsilon;
  return std::all_of(arcs.begin(), arcs.end(),
                     [&](const Arc& arc) { return std::exchange(last, arc.ilabel) != arc.ilabel; });
}

SpeechCascade::SpeechCascade(std::vector<Component> components, int first_lazy,
                             Interrupt& interrupt)
    : components_(std::move(components)), first_lazy_(first_lazy) {
  const int size = components_.size();
  if (first_lazy < 1 || first_lazy > size) throw DataError("a speech cascade begins with H");
  const Component& h = components_[0];
  if (!(acoustic_weight() > 0)) throw DataError("the weight of '" + h.name() + "' must be above 0");

  std::optional<Hmms> expanded;
  if (size > 1) {
    components_[1].Follow(h);
    expanded = Hmms::Of(h, components_[1]);
  }
  std::vector<Component> searched;
  for (int i = expanded ? 1 : 0; i < size; ++i) {
    positions_.push_back(i);
    if (i == 1 && first_lazy > 2) {
      const Cascade ahead({components_.begin() + 1, components_.begin() + first_lazy});
      Expansion expansion = Expand(ahead, INT32_MAX, interrupt);
      // C has every triphone, and L needs few of them. The file is then never read again.
      if (ahead[0].weights().size() == 1) components_[1] = WithUsedArcs(ahead[0], 0, expansion);
      composed_ = std::make_shared<Expansion>(std::move(expansion));
      i = first_lazy - 1;
      searched.push_back({components_[i].name(), composed_->fst, {}, {1}});
    } else {
      searched.push_back(components_[i]);
    }
  }
  hmms_ = std::make_shared<Hmms>(expanded ? std::move(*expanded) : Hmms::OneFrameEach(h));
  searched_.emplace(std::move(searched));
  nodes_ = LookaheadNodes::Of(*searched_, *hmms_);
}

SpeechCascade::SpeechCascade(const SpeechCascade& like, const std::vector<Component>& lazy)
    : components_(like.components_.begin(), like.components_.begin() + like.first_lazy_),
      first_lazy_(like.first_lazy_),
      hmms_(like.hmms_),
      composed_(like.composed_) {
  if (first_lazy_ < 2) throw DataError("only what follows a lexicon can be exchanged");
  std::vector<Component> searched;
  for (int i = 0; i < like.searched().size() && like.positions_[i] < first_lazy_; ++i) {
    positions_.push_back(like.positions_[i]);
    searched.push_back(like.searched()[i]);
  }
  for (const Component& component : lazy) {
    positions_.push_back(components_.size());
    components_.push_back(component);
    searched.push_back(component);
  }
  searched_.emplace(std::move(searched), &like.searched());
  nodes_ = LookaheadNodes::Of(*searched_, *hmms_);
}

void SpeechCascade::CheckColumns(size_t columns) const {
  const size_t read = components_[0].fst().inputs()->size() - 1;
  if (columns == read) return;
  throw DataError("the scores have " + std::to_string(columns) + " columns, but H reads " +
                  std::to_string(read));
}

std::vector<Step> SpeechCascade::OriginalSteps(Span<Step> steps) const {
  std::vector<Step> original;
  for (const auto& [i, row] : steps) {
    if (composed_ && positions_[i] == 1) {
      for (const Step step : composed_->Origin(row)) {
        original.push_back({1 + step.component, step.row});
      }
    } else {
      original.push_back({positions_[i], row});
    }
  }
  return original;
}

Path SpeechCascade::PathOf(Span<Step> steps, double cost) const {
  Path path = Replayer(nullptr, components_).Replay(OriginalSteps(steps));
  // What the arcs do not explain was spent on frames.
  const double* feature = path.features.data();
  for (const Component& component : components_) {
    for (const float weight : component.weights()) cost -= weight * *feature++;
  }
  path.features[0] += cost / acoustic_weight();
  return path;
}

}  // namespace cascade
