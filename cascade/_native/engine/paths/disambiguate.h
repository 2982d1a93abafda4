#pragma once

#include <vector>

#include "engine/paths/trellis.h"

namespace cascade {

// A graph whose edges are copies of a trellis's links. Vertex 0 is the start, and every edge lies
// on a path from there to a copy of the trellis's end.
struct Unambiguous {
  struct Edge {
    int32_t target;
    int32_t link;
  };

  std::vector<std::vector<Edge>> edges;  // from each vertex
};

// Keeps only the best path of each word sequence within `width` of the best of all. Unlike
// determinisation it moves no cost and merges no times: its vertices are the members of the
// determinised subsets, each joined only to the member that it is best reached from.
//
// `words` has a number for what each link writes, and 0 where it writes nothing. Past a budget,
// the worst sequences are left out.
Unambiguous Disambiguate(const Trellis& trellis, const Trellis::Pruned& pruned,
                         const std::vector<int32_t>& words, float width);

}  // namespace cascade
