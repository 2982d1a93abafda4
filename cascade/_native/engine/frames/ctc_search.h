// The search of a CTC network's scores. They are peaked, so it asks which tokens a frame makes
// likely, and tries only those; most frames have one, and change no hypothesis.
//
// Epsilon moves wait until a token comes that can follow them. So L's arc that ends a word, and G's
// arc for that word, are looked up only where the scores may say that the word is over.
#pragma once

#include <vector>

#include "engine/frames/alternatives.h"
#include "engine/frames/frame_search.h"
#include "engine/frames/history.h"

namespace cascade {

class CtcSearch final : public FrameSearch, private MoveSink {
 public:
  CtcSearch(const SpeechCascade& cascade, Interrupt interrupt);

  void Start(Beam beam, std::optional<float> lattice_width) override;
  void Advance(Span<float> scores, size_t columns) override;
  std::optional<Path> BestComplete() override;
  std::optional<Path> BestPartial() override;
  std::optional<SpeechLattice> GoodPaths(const std::vector<bool>& starts_unit) override;
  uint64_t arcs() const override { return arcs_; }

 private:
  struct Hypothesis {
    float cost;  // with the potential
    float potential;
    int32_t history;
    int32_t last;      // the column of its latest frame
    int32_t epsilons;  // moves since that frame
    uint64_t hash;     // of its tuple
  };

  struct Candidate {
    float cost;
    int32_t column;
  };

  void ListCandidates(Span<float> frame, float from, float to);
  void ReadFrame(Span<float> frame, float lowest);
  void TryCandidates();
  void Emit(const std::vector<Hypothesis>& sources, size_t count, Candidate candidate);
  void Stay(Candidate candidate);
  void Prune();
  void CloseOverEpsilons();
  void Accept(const Move& move) override;
  void Reach(Hypothesis reached, Tuple tuple, History::Entry entry);
  void EndFrame(Alternatives& alternatives);
  bool MovesBesideLexicon(Tuple tuple) const;
  Path PathOf(int32_t last, const std::vector<Step>& ending, float cost);

  const SpeechCascade& cascade_;
  const CtcLexicon& lexicon_;
  const int position_;  // of L among what is searched
  const int32_t blank_;
  const std::vector<bool> after_epsilons_;
  Interrupt interrupt_;
  Composition composition_;
  History history_;
  std::optional<Alternatives> alternatives_;
  Beam beam_{};

  // After the latest frame, the best first. Those from `live_` on have left the beam.
  std::vector<Hypothesis> hypotheses_;
  size_t live_ = 0;
  int32_t common_last_ = 0;  // of all the live ones, or else -1
  // Where their epsilon moves lead. These never outlast a frame, since their sources do.
  std::vector<Hypothesis> closure_;
  bool is_closed_ = false, must_close_ = false;

  // The list that is being made, and the move being tried for it.
  struct Making {
    // The place of the one with this tuple and last token. A new one has an infinite cost.
    size_t Find(uint64_t hash, int32_t last);
    void Clear() {
      hypotheses.clear();
      if (numbers.size() > 0) numbers.Clear();
      best = kInfinity;
    }

    std::vector<Hypothesis> hypotheses;
    Numbering numbers;  // only once they are many
    float best = kInfinity;
  };
  Making next_, closing_, *making_ = &next_;
  Hypothesis source_{};
  Label read_ = kEpsilon;
  std::vector<int32_t> queue_;
  int32_t first_entry_ = 0;  // of the history, that the list may overwrite

  std::vector<Candidate> candidates_;
  std::vector<const Hypothesis*> in_order_;
  double offset_ = 0;  // taken off every cost
  uint64_t arcs_ = 0, last_arc_ = 0;
};

}  // namespace cascade
