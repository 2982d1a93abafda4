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
    : num_features_(arcs.num_features), first_edges_(1) {
  const size_t num_states = arcs.CountStates();
  if (labels.size() != arcs.size()) throw DataError("each arc of a lattice needs one label");
  std::vector<int32_t> first_in(num_states + 1), arcs_in(arcs.size()), out_degrees(num_states);
  for (size_t i = 0; i < arcs.size(); ++i) {
    if (size_t(labels[i]) >= phrases.size()) throw DataError("a lattice's label has no phrase");
    ++first_in[arcs.targets[i]];
    ++out_degrees[arcs.sources[i]];
  }
  std::partial_sum(first_in.begin(), first_in.end(), first_in.begin());
  for (size_t i = arcs.size(); i-- > 0;) arcs_in[--first_in[arcs.targets[i]]] = i;
  const auto is_inner = [&](int32_t state) {
    return first_in[state + 1] - first_in[state] == 1 && out_degrees[state] == 1;
  };

  std::vector<int32_t> numbers(num_states), chain;
  std::vector<double> rows;
  for (size_t state = 0; state < num_states; ++state) {
    if (is_inner(state)) continue;
    numbers[state] = first_edges_.size() - 1;
    for (int32_t k = first_in[state]; k < first_in[state + 1]; ++k) {
      chain = {arcs_in[k]};
      while (is_inner(arcs.sources[chain.back()])) {
        chain.push_back(arcs_in[first_in[arcs.sources[chain.back()]]]);
      }
      const uint32_t first_token = tokens_.size();
      rows.resize(rows.size() + num_features_);
      double* row = rows.data() + edges_.size() * num_features_;
      for (auto arc = chain.rbegin(); arc != chain.rend(); ++arc) {
        for (const int32_t token : phrases[labels[*arc]]) tokens_.push_back(token);
        for (size_t i = 0; i < num_features_; ++i) row[i] += arcs.FeaturesOf(*arc)[i];
      }
      edges_.push_back(
          {numbers[arcs.sources[chain.back()]], first_token, uint32_t(tokens_.size())});
    }
    first_edges_.push_back(edges_.size());
  }

  for (size_t feature = 0; feature < num_features_; ++feature) {
    std::vector<double> values(edges_.size());
    for (size_t i = 0; i < values.size(); ++i) values[i] = rows[i * num_features_ + feature];
    if (std::any_of(values.begin(), values.end(), [](double value) { return value != 0; })) {
      columns_.push_back({feature, std::move(values)});
    }
  }
}

void Lattice::Weigh(Span<double> weights, std::vector<double>& costs) const {
  costs.assign(edges_.size(), 0);
  for (const auto& [feature, values] : columns_) {
    const double weight = weights[feature];
    if (weight == 0) continue;
    for (size_t i = 0; i < costs.size(); ++i) costs[i] += weight * values[i];
  }
}

// A state's envelope is that of its predecessors' envelopes, each moved by its edge's line.
void Lattice::VisitEnvelope(const Section& section, Scratch& scratch,
                            const std::function<void(Span<int32_t>)>& visit) const {
  auto& [intercepts, slopes, links, envelopes, incoming, first_lines, path] = scratch;
  Weigh(section.origin, intercepts);
  Weigh(section.direction, slopes);
  const size_t num_states = first_edges_.size() - 1;
  links.assign(1, {});
  envelopes.assign(1, {});
  first_lines = {0, 1};
  for (size_t state = 1; state < num_states; ++state) {
    const bool is_junction = first_edges_[state + 1] - first_edges_[state] > 1;
    std::vector<Line>& moved = is_junction ? incoming : envelopes;
    incoming.clear();
    for (int32_t edge = first_edges_[state]; edge < first_edges_[state + 1]; ++edge) {
      const int32_t source = edges_[edge].source;
      for (size_t i = first_lines[source]; i < first_lines[source + 1]; ++i) {
        Line& line = moved.emplace_back();
        line.intercept = envelopes[i].intercept + intercepts[edge];
        line.slope = envelopes[i].slope + slopes[edge];
        line.owner = links.size();
        links.push_back({edge, envelopes[i].owner});
      }
    }
    if (is_junction) AppendEnvelope(incoming, section.reach, envelopes);
    first_lines.push_back(envelopes.size());
  }
  for (size_t i = first_lines[num_states - 1]; i < envelopes.size(); ++i) {
    path.clear();
    for (int32_t k = envelopes[i].owner; k; k = links[k].previous) path.push_back(links[k].edge);
    std::reverse(path.begin(), path.end());
    visit(path);
  }
}

std::vector<float> Lattice::FeaturesOf(Span<int32_t> path) const {
  std::vector<float> features(num_features_);
  for (const auto& [feature, values] : columns_) {
    double sum = 0;
    for (const int32_t edge : path) sum += values[edge];
    features[feature] = sum;
  }
  return features;
}

Tokens Lattice::TokensOf(Span<int32_t> path) const {
  Tokens tokens;
  for (const int32_t edge : path) {
    tokens.insert(tokens.end(), tokens_.begin() + edges_[edge].first_token,
                  tokens_.begin() + edges_[edge].last_token);
  }
  return tokens;
}

}  // namespace cascade::mert
