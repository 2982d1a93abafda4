#pragma once

#include <functional>
#include <vector>

#include "mert/envelope.h"
#include "mert/metrics.h"

namespace cascade::mert {

// Columns of arcs, sorted by source, each of which leads to a later state. Paths go from state 0
// to the last state. `features` has a row for each arc.
struct Arcs {
  Span<int32_t> sources, targets;
  Span<float> features;
  size_t num_features;

  size_t size() const { return sources.size(); }
  const float* FeaturesOf(size_t arc) const { return features.data() + arc * num_features; }

  // Checks all of the above.
  size_t CountStates() const;
};

// How much more than the best path the best path through each arc costs.
std::vector<double> ExcessCosts(const Arcs& arcs, Span<double> weights);

// A chain of arcs with no other way in or out is held as one edge.
class Lattice {
 public:
  // What a search works in, kept from one lattice to the next.
  struct Scratch {
    struct Link {
      int32_t edge, previous;
    };
    std::vector<double> intercepts, slopes;  // of each edge
    std::vector<Link> links;                 // the lines' owners; the first is the empty path
    std::vector<Line> envelopes, incoming;
    std::vector<size_t> first_lines;  // of each state's envelope
    std::vector<int32_t> path;
  };

  // An arc writes `phrases[label]`.
  Lattice(const Arcs& arcs, Span<int32_t> labels, const std::vector<Tokens>& phrases);

  size_t num_features() const { return num_features_; }

  // Visits the edges of each path that is the best somewhere on the section (Macherey et al. 2008).
  void VisitEnvelope(const Section& section, Scratch& scratch,
                     const std::function<void(Span<int32_t>)>& visit) const;

  std::vector<float> FeaturesOf(Span<int32_t> path) const;
  Tokens TokensOf(Span<int32_t> path) const;

 private:
  struct Edge {
    int32_t source;
    uint32_t first_token, last_token;
  };

  // A feature that is not 0 everywhere, with its value on each edge.
  struct Column {
    size_t feature;
    std::vector<double> values;
  };

  void Weigh(Span<double> weights, std::vector<double>& costs) const;

  size_t num_features_;
  std::vector<Edge> edges_;           // sorted by target
  std::vector<int32_t> first_edges_;  // into each state
  std::vector<Column> columns_;
  Tokens tokens_;
};

}  // namespace cascade::mert
