#include "mert/lattice.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "support/error.h"

namespace cascade::mert {

size_t Arcs::CountStates() const {
  if (targets.size() != size() || features.size() != size() * num_features) {
    throw DataError("a lattice's columns differ in length");
  }
  int32_t last = 0;
  for (size_t i = 0; i < size(); ++i) {
    if (sources[i] < (i ? sources[i - 1] : 0) || targets[i] <= sources[i]) {
      throw DataError("a lattice has a cycle, or its arcs are out of order");
    }
    last = std::max(last, targets[i]);
  }
  return size_t{1} + last;
}

std::vector<double> ExcessCosts(const Arcs& arcs, Span<double> weights) {
  if (weights.size() != arcs.num_features) throw DataError("each feature needs one weight");
  std::vector<double> forward(arcs.CountStates(), std::numeric_limits<double>::infinity());
  std::vector<double> backward = forward, costs(arcs.size());
  forward.front() = backward.back() = 0;
  for (size_t i = 0; i < arcs.size(); ++i) {
    costs[i] = Cost(weights, arcs.FeaturesOf(i));
    double& best = forward[arcs.targets[i]];
    best = std::min(best, forward[arcs.sources[i]] + costs[i]);
  }
  for (size_t i = arcs.size(); i-- > 0;) {
    const double onward = costs[i] + backward[arcs.targets[i]];
    backward[arcs.sources[i]] = std::min(backward[arcs.sources[i]], onward);
    costs[i] = forward[arcs.sources[i]] + onward - forward.back();
  }
  return costs;
}

Lattice::Lattice(const Arcs& arcs, Span<int32_t> labels, const std::vector<Tokens>& phrases)
    : num_features_(arcs.num_features),
      arcs_(arcs.size()),
      first_arcs_(arcs.CountStates() + 1),
      features_(arcs.features.size()) {
  if (labels.size() != arcs.size()) throw DataError("each arc of a lattice needs one label");
  std::vector<uint32_t> offsets = {0};
  for (const Tokens& phrase : phrases) {
    tokens_.insert(tokens_.end(), phrase.begin(), phrase.end());
    offsets.push_back(tokens_.size());
  }
  for (const int32_t target : arcs.targets) ++first_arcs_[target];
  std::partial_sum(first_arcs_.begin(), first_arcs_.end(), first_arcs_.begin());
  for (size_t i = arcs.size(); i-- > 0;) {
    const size_t label = labels[i], place = --first_arcs_[arcs.targets[i]];
    if (label >= phrases.size()) throw DataError("a lattice's label has no phrase");
    arcs_[place] = {arcs.sources[i], offsets[label], offsets[label + 1]};
    std::copy_n(arcs.FeaturesOf(i), num_features_, features_.data() + place * num_features_);
  }
}

// A state's envelope is that of its predecessors' envelopes, each moved by its arc's line.
void Lattice::VisitEnvelope(const Section& section,
                            const std::function<void(Span<int32_t>)>& visit) const {
  struct Link {
    int32_t arc, previous;
  };
  const size_t num_states = first_arcs_.size() - 1;
  std::vector<Link> links = {{}};  // the lines' owners; the first is the empty path
  std::vector<Line> envelopes = {{0, 0, 0}}, incoming;
  std::vector<size_t> first_lines = {0, 1};
  links.reserve(4 * arcs_.size());
  envelopes.reserve(4 * num_states);
  for (size_t state = 1; state < num_states; ++state) {
    const bool is_junction = first_arcs_[state + 1] - first_arcs_[state] > 1;
    std::vector<Line>& moved = is_junction ? incoming : envelopes;
    incoming.clear();
    for (int32_t arc = first_arcs_[state]; arc < first_arcs_[state + 1]; ++arc) {
      const Line own = section.LineOf(features_.data() + arc * num_features_, arc);
      const int32_t source = arcs_[arc].source;
      for (size_t i = first_lines[source]; i < first_lines[source + 1]; ++i) {
        const Line line = envelopes[i];
        moved.push_back({line.intercept + own.intercept, line.slope + own.slope,
                         static_cast<int32_t>(links.size())});
        links.push_back({arc, line.owner});
      }
    }
    if (is_junction) AppendEnvelope(incoming, section.reach, envelopes);
    first_lines.push_back(envelopes.size());
  }
  std::vector<int32_t> path;
  for (size_t i = first_lines[num_states - 1]; i < envelopes.size(); ++i) {
    path.clear();
    for (int32_t k = envelopes[i].owner; k; k = links[k].previous) path.push_back(links[k].arc);
    std::reverse(path.begin(), path.end());
    visit(path);
  }
}

std::vector<float> Lattice::FeaturesOf(Span<int32_t> path) const {
  std::vector<double> sums(num_features_);
  for (const int32_t arc : path) {
    for (size_t i = 0; i < num_features_; ++i) sums[i] += features_[arc * num_features_ + i];
  }
  return {sums.begin(), sums.end()};
}

Tokens Lattice::TokensOf(Span<int32_t> path) const {
  Tokens tokens;
  for (const int32_t arc : path) {
    tokens.insert(tokens.end(), tokens_.begin() + arcs_[arc].first_token,
                  tokens_.begin() + arcs_[arc].last_token);
  }
  return tokens;
}

}  // namespace cascade::mert
