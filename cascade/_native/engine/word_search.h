#pragma once

#include <optional>
#include <vector>

#include "engine/lattice.h"

namespace cascade {

// A beam search over a sentence or a word lattice. Every arc of an input must lead to a later
// state. A result is empty if no path is within the beam.
class WordSearch {
 public:
  virtual ~WordSearch() = default;

  std::optional<Path> BestPath(const Component& input, Beam beam) {
    const Trellis* trellis = Search(input, beam, false);
    if (!trellis) return std::nullopt;
    return Replayer(&input, components_).Replay(trellis->BestSteps());
  }

  // The paths that the search meets within `width` of the best.
  std::optional<Lattice> GoodPaths(const Component& input, Beam beam, float width) {
    const Trellis* trellis = Search(input, beam, true);
    if (!trellis) return std::nullopt;
    return Lattice(*trellis, width, input, components_);
  }

  // The trellis lasts until the next search.
  virtual const Trellis* Search(const Component& input, Beam beam, bool keep_all_links) = 0;

 protected:
  explicit WordSearch(const std::vector<Component>& components) : components_(components) {}

 private:
  const std::vector<Component>& components_;
};

}  // namespace cascade
