#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "engine/composition/cascade.h"
#include "engine/composition/expand.h"
#include "engine/frames/ctc_lexicon.h"
#include "engine/frames/ctc_topology.h"
#include "engine/frames/hmm.h"
#include "engine/paths/path.h"

namespace cascade {

class LookaheadNodes;

// Whether a state with these arcs has at most one way to read a label, and none to read nothing.
bool ReadsEachLabelOnce(Span<Arc> arcs);

// A cascade that begins with H, arranged as Dixon et al. do: HMMs inside the search, C and L
// composed ahead of it, and the rest on the fly. After a CTC topology, nothing is composed ahead.
// Threads share it.
class SpeechCascade {
 public:
  // The word that a CTC network's tokens spell.
  using Speller = std::function<std::string(const std::vector<std::string_view>&)>;

  // Unless H is a CTC topology, the components after it and before `first_lazy` are composed
  // ahead. They include L, which is at `lexicon`.
  SpeechCascade(std::vector<Component> components, int lexicon, int first_lazy, Speller speller,
                Interrupt& interrupt);
  // What `like`, which must outlive it, has before `first_lazy`, before other components. What was
  // worked out ahead is shared, so this is quick where the first of them keeps the input table of
  // the old one. If `is_shared`, that component has the very FST and costs of the old one. After a
  // CTC topology, there may also be more components just `before` L.
  SpeechCascade(const SpeechCascade& like, const std::vector<Component>& lazy,
                const std::vector<Component>& before, bool is_shared);

  // Both are null unless H is a CTC topology.
  const CtcTopology* ctc() const { return ctc_.get(); }
  const CtcLexicon* ctc_lexicon() const { return ctc_lexicon_.get(); }
  // After a CTC topology, L's <unk> stands for the word that the tokens before it spell.
  bool IsSpelled(Word word) const;
  // `tokens` are L's input labels.
  std::string Spell(const std::vector<Label>& tokens) const;

  const Hmms& hmms() const { return *hmms_; }
  // If so, the first component that is searched knows which sounds come next.
  bool expands_hmms() const { return positions_[0] > 0; }
  const Cascade& searched() const { return *searched_; }
  // Null unless what is searched is C ∘ L and one deterministic G.
  const LookaheadNodes* nodes() const { return nodes_.get(); }
  // The components after that G, which are then not among the searched. Null if there are none.
  const Cascade* tail() const { return tail_ ? &*tail_ : nullptr; }
  // Refuses scores that do not have a column for each input label of H.
  void CheckColumns(size_t columns) const;
  // Frame scores count towards H's feature.
  float acoustic_weight() const { return components_[0].weights()[0]; }

  const std::vector<Component>& components() const { return components_; }
  // The component that writes words, which is L.
  int lexicon() const { return lexicon_; }

  // The components' own steps, for those of the searched cascade.
  std::vector<Step> OriginalSteps(Span<Step> steps) const;
  // `steps` are those of the searched cascade, and `cost` includes the frames.
  Path PathOf(Span<Step> steps, double cost) const;

 private:
  void ArrangeForHmms(std::vector<Component> searched, const SpeechCascade* like, bool is_shared);
  void ArrangeForCtc(const SpeechCascade* like);
  void SpellUnknownWords(Span<Step> steps, Path& path) const;

  std::vector<Component> components_;
  int lexicon_, first_lazy_;
  Speller speller_;
  std::shared_ptr<const CtcTopology> ctc_;
  std::shared_ptr<const CtcLexicon> ctc_lexicon_;
  std::shared_ptr<const Hmms> hmms_;
  std::shared_ptr<const Expansion> composed_;
  std::optional<Cascade> searched_, tail_;
  std::shared_ptr<const LookaheadNodes> nodes_;
  std::vector<int> positions_;  // of each searched component among components_
};

}  // namespace cascade
