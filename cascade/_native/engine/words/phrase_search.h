// The fast search for a cascade whose components each have a Role, with or without R.
//
// A hypothesis is only a place and a history, and a stack is filled best first, as in
// cube pruning (Chiang 2007). The links that are kept are then taken again by the plain
// composition, which records their steps. That also brings in any components at the end that the
// first pass left out.
#pragma once

#include <vector>

#include "engine/words/agenda.h"
#include "engine/words/phrase_finder.h"
#include "engine/words/phrase_options.h"

namespace cascade {

class PhraseSearch final : public WordSearch {
 public:
  // The back's components past those that have `roles` wait for the second pass.
  PhraseSearch(const PhraseCascade& cascade, std::vector<Role> roles, Interrupt interrupt);

  const Trellis* Search(const Component& input, Beam beam,
                        std::optional<float> lattice_width) override;
  bool BestWords(const Component& input, Beam beam, std::vector<Word>& words) override;

 private:
  using Candidate = Agenda::Candidate;
  using History = PhraseOptions::History;
  using Option = PhraseOptions::Option;
  static constexpr int32_t kNone = -1;

  struct Link {
    int32_t source, target;
    float cost;  // from the start, by the best way to the source
    uint32_t arc;
    int32_t option;  // none on the way to the end
  };

  struct Node {
    int32_t place;
    History history;
    float future;
    Link best;

    float outlook() const { return best.cost + future; }
  };

  // Whether there is a path. Its last node is the end.
  bool Explore(const Component& input, Beam beam, bool keep_all_links);
  void Fill(size_t progress);
  void Try(const Candidate& candidate, uint32_t number);
  void Add(int32_t place, const History& history, float future, Link link);
  void Tighten();
  bool Finish();

  bool Write(std::vector<Word>& words);
  void KeepBestLinks();
  void KeepGoodLinks(float width);
  const Trellis* Retake(bool keep_all_links);

  const PhraseCascade& cascade_;
  const bool is_deferring_, is_oriented_;
  Interrupt interrupt_;
  PhraseFinder finder_;
  PhraseOptions options_;
  PhraseLattice lattice_;
  Permutations permutations_;
  Agenda agenda_;

  Beam beam_{};
  bool keep_all_links_ = false, has_branches_ = false;
  std::vector<Node> nodes_;
  std::vector<Link> links_;

  // The stack that is open.
  Numbering numbers_;
  size_t first_node_ = 0, new_nodes_ = 0, room_ = 0;
  float limit_ = kInfinity;
  std::vector<float> costs_;

  // The second pass.
  Composition composition_;
  Stacks stacks_;
  std::vector<std::vector<int32_t>> retaken_;  // for each node, those that it became
  std::vector<Step> steps_;
};

}  // namespace cascade
