#pragma once

#include <optional>
#include <vector>

#include "engine/frames/frame_pruning.h"
#include "engine/frames/speech_cascade.h"
#include "engine/frames/trail.h"

namespace cascade {

// Finds the best path through one static graph whose arcs each take a frame, such as Kaldi's HCLG.
// A frame is a few passes over flat lists, each of which asks the memory for what the next needs.
class GraphSearch {
 public:
  // The components after the graph, if any, must only price its words.
  static bool Fits(const SpeechCascade& cascade);

  GraphSearch(const SpeechCascade& cascade, Interrupt interrupt);

  // As in FrameSearch.
  void Start(Beam beam);
  void Advance(Span<float> scores, size_t columns);
  std::optional<Path> BestComplete();
  std::optional<Path> BestPartial();
  uint64_t arcs() const { return arcs_; }

 private:
  struct Token {
    StateId state;
    float cost;
    Trail::Entry entry;  // its label is the row of the arc
  };

  // An arc that a token is about to take.
  struct Attempt {
    uint32_t token, row;
  };

  struct Reading {
    int32_t column;
    float cost;
  };

  float PriceOf(Word word, std::vector<Step>* steps) const;
  float CostOf(const Arc& arc) const { return graph_.Cost(arc) + prices_[arc.olabel]; }

  void ListAttempts();
  void ReadFrame(const float* frame);
  void Merge();
  void CloseOverEpsilons();
  uint32_t TokenAt(StateId state);
  void ExtendTrail();
  std::vector<Step> StepsTo(size_t token) const;

  const SpeechCascade& cascade_;
  const Component& graph_;
  const Fst& fst_;
  Interrupt interrupt_;
  std::vector<Reading> readings_;  // by input label
  std::vector<float> prices_;      // by output label
  Beam beam_{};
  Buffer<Token> tokens_, arrivals_;
  Buffer<Attempt> attempts_;
  Buffer<uint32_t> queue_;
  FrameIndex index_;
  Trail trail_;
  int32_t first_entry_ = 0;  // the tokens' entries end the trail
  double offset_ = 0;        // taken off every cost
  float best_ = 0, limit_ = 0;
  uint64_t arcs_ = 0;
};

}  // namespace cascade
