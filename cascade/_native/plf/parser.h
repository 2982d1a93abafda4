// Reads a line of PLF: a tuple of nodes, each a tuple of arcs.
//
// An arc is ('word', score..., jump), and leads `jump` nodes on. Its scores are added. As in Moses
// it may have sparse features, name=value, which have no weight; and one with only a score, as in
// a confusion network, jumps by 1. Commas between nodes and between arcs may be left out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cascade::plf {

struct Line {
  struct Arc {
    int32_t source;
    int32_t jump;
    std::string_view word;  // between its quotes, with its escapes
    size_t scores_end;      // they follow those of the arc before
  };

  std::vector<Arc> arcs;
  std::vector<double> scores;
  int32_t num_nodes = 0;
};

// It points into `text`, which is UTF-8. It has at most `most` arcs, and as many nodes.
Line Parse(std::string_view text, int32_t most);

// *EPS* is the empty word. A backslash before a quote, a star or another one is dropped.
std::string Unescape(std::string_view word);

}  // namespace cascade::plf
