#include "engine/frames/speech_cascade.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/frames/lookahead_nodes.h"

namespace cascade {
namespace {

constexpr size_t kFewStates = 16;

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

// Whether it is a grammar that allows few words at a time, so that most of L leads nowhere.
bool Restricts(const Component& component) {
  const Fst& fst = component.fst();
  const Label unknown = fst.inputs()->unknown();
  if (fst.FailureArc(fst.start())) return false;
  return 2 * fst.Arcs(fst.start()).size() < static_cast<size_t>(fst.inputs()->size()) ||
         (unknown == kNoLabel && fst.states().size() > kFewStates);
}

const Fst* Largest(const std::vector<Component>& components, int first) {
  const Fst* largest = nullptr;
  for (size_t i = first; i < components.size(); ++i) {
    const Fst& fst = components[i].fst();
    if (!largest || fst.arcs().size() > largest->arcs().size()) largest = &fst;
  }
  return largest;
}

}  // namespace

bool ReadsEachLabelOnce(Span<Arc> arcs) {
  Label last = kEpsilon;
  return std::all_of(arcs.begin(), arcs.end(),
                     [&](const Arc& arc) { return std::exchange(last, arc.ilabel) != arc.ilabel; });
}

SpeechCascade::SpeechCascade(std::vector<Component> components, int lexicon, int first_lazy,
                             Speller speller, Interrupt& interrupt)
    : components_(std::move(components)),
      lexicon_(lexicon),
      first_lazy_(first_lazy),
      speller_(std::move(speller)) {
  const int size = components_.size();
  if (lexicon < 0 || first_lazy <= lexicon || first_lazy > size)
    throw DataError("a speech cascade begins with H");
  const Component& h = components_[0];
  if (!(acoustic_weight() > 0)) throw DataError("the weight of '" + h.name() + "' must be above 0");

  if (lexicon > 0 && first_lazy == lexicon + 1 && (ctc_ = CtcTopology::Of(h))) {
    ArrangeForCtc(nullptr);
    return;
  }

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
  ArrangeForHmms(std::move(searched), nullptr, false);
}

SpeechCascade::SpeechCascade(const SpeechCascade& like, const std::vector<Component>& lazy,
                             const std::vector<Component>& before, bool is_shared)
    : components_(like.components_.begin(), like.components_.begin() + like.first_lazy_),
      lexicon_(like.lexicon_),
      first_lazy_(like.first_lazy_),
      speller_(like.speller_),
      ctc_(like.ctc_),
      hmms_(like.hmms_),
      composed_(like.composed_) {
  if (first_lazy_ < 2) throw DataError("only what follows a lexicon can be exchanged");
  if (ctc_) {
    components_.insert(components_.end() - 1, before.begin(), before.end());
    first_lazy_ = components_.size();
    lexicon_ = first_lazy_ - 1;
    components_.insert(components_.end(), lazy.begin(), lazy.end());
    ArrangeForCtc(&like);
    return;
  }
  if (!before.empty()) throw DataError("only what follows this lexicon can be exchanged");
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
  ArrangeForHmms(std::move(searched), &like, is_shared);
}

void SpeechCascade::ArrangeForHmms(std::vector<Component> searched, const SpeechCascade* like,
                                   bool is_shared) {
  const Cascade* old = like ? &like->searched() : nullptr;
  const auto rest = searched.begin() + std::min<size_t>(searched.size(), 2);
  const bool has_tail = rest != searched.end();
  Cascade pair({searched.begin(), rest}, old);
  if (is_shared && like->nodes_ && like->positions_[1] == first_lazy_) {
    nodes_ = like->nodes_;
  } else if (!has_tail || !old || old->size() == 1) {  // or they would be made for each request
    nodes_ = LookaheadNodes::Of(pair, *hmms_);
  }
  if (has_tail && !(nodes_ && nodes_->writes_alike())) {
    nodes_ = nullptr;
    searched_.emplace(std::move(searched), old && old->size() > 1 ? old : &pair);
    return;
  }
  if (has_tail) {
    rest->Follow(pair[1]);
    tail_.emplace(std::vector(rest, searched.end()), nullptr, Cascade::kIntoNone);
  }
  searched_.emplace(std::move(pair));
}

// Potentials only guide the pruning, so those of `like` will do for the same language model.
void SpeechCascade::ArrangeForCtc(const SpeechCascade* like) {
  std::vector<Component> searched = components_;
  searched[0] = {components_[0].name(), ctc_->tokens, {}, {1}};
  positions_.resize(searched.size());
  std::iota(positions_.begin(), positions_.end(), 0);
  const bool looks_ahead = first_lazy_ < int(searched.size()) && Restricts(searched[first_lazy_]);
  searched_.emplace(std::move(searched), like ? &like->searched() : nullptr,
                    looks_ahead ? first_lazy_ : Cascade::kIntoNone);
  const bool is_alike =
      like && !looks_ahead &&
      Largest(components_, first_lazy_) == Largest(like->components_, like->first_lazy_);
  ctc_lexicon_ =
      is_alike ? like->ctc_lexicon_ : std::make_shared<CtcLexicon>(*searched_, lexicon());
}

bool SpeechCascade::IsSpelled(Word word) const {
  const Symbols* words = components_[lexicon()].fst().outputs().get();
  return ctc_ && speller_ && word.label == words->unknown() && word.table == words;
}

std::string SpeechCascade::Spell(const std::vector<Label>& tokens) const {
  std::vector<std::string_view> names;
  for (const Label token : tokens)
    names.push_back(components_[lexicon()].fst().inputs()->Name(token));
  return speller_(names);
}

// A later component that copies <unk> has the spelled word on its tape too.
void SpeechCascade::SpellUnknownWords(Span<Step> steps, Path& path) const {
  const Fst& fst = components_[lexicon()].fst();
  const Label unknown = fst.outputs()->unknown();
  const std::vector<std::string>& words = path.tapes[lexicon()];
  if (unknown == kNoLabel || !std::count(words.begin(), words.end(), fst.outputs()->Name(unknown)))
    return;
  std::vector<double> features(path.features.size());
  std::vector<size_t> written(components_.size());
  std::vector<Label> tokens;
  std::string spelled;
  Replayer(nullptr, components_)
      .Walk(steps, features.data(), [&](int i, const Arc& arc, Word word) {
        const bool is_spelled =
            i >= lexicon() && IsSpelled(word) && (i == lexicon() || components_[i].Copies(arc));
        if (i == lexicon()) {
          if (ctc_lexicon_->StartsUnit(fst.Row(arc))) tokens.clear();
          if (arc.ilabel != kEpsilon) tokens.push_back(arc.ilabel);
          if (is_spelled) spelled = Spell(tokens);
        }
        if (is_spelled) path.tapes[i][written[i]] = spelled;
        written[i] += arc.olabel != kEpsilon;
      });
}

void SpeechCascade::CheckColumns(size_t columns) const {
  const size_t read = components_[0].fst().inputs()->size() - 1;
  if (columns == read) return;
  throw DataError("the scores have " + std::to_string(columns) + " columns, but H reads " +
                  std::to_string(read));
}

std::vector<Step> SpeechCascade::OriginalSteps(Span<Step> steps) const {
  std::vector<Step> original;
  original.reserve(steps.size());
  for (const auto& [i, row] : steps) {
    if (ctc_ && i == 0) {
      original.push_back({0, ctc_->rows[row]});
    } else if (composed_ && positions_[i] == 1) {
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
  const std::vector<Step> original = OriginalSteps(steps);
  Path path = Replayer(nullptr, components_).Replay(original);
  if (ctc_) SpellUnknownWords(original, path);
  // What the arcs do not explain was spent on frames.
  const double* feature = path.features.data();
  for (const Component& component : components_) {
    for (const float weight : component.weights()) cost -= weight * *feature++;
  }
  path.features[0] += cost / acoustic_weight();
  return path;
}

}  // namespace cascade
