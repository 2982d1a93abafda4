#include "plf/lattice.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <unordered_map>

#include "support/error.h"
#include "support/fields.h"

namespace cascade::plf {
namespace {

constexpr double kLowestLogarithm = -100;
constexpr double kLargestCost = 1e30;  // fits single precision

std::string Shown(double number) {
  char text[32];
  std::snprintf(text, sizeof text, "%g", number);
  return std::isnan(number) ? "nan" : text;
}

double Logarithm(double probability) {
  if (probability < 0) {
    throw DataError("the probability " + Shown(probability) + " is negative; give --log-scores");
  }
  return std::max(std::log(probability), kLowestLogarithm);
}

std::vector<double> CheckedCosts(const Line& line, bool has_probabilities) {
  std::vector<double> costs;
  costs.reserve(line.arcs.size());
  size_t score = 0;
  for (const Line::Arc& arc : line.arcs) {
    if (arc.jump <= 0 || arc.jump > line.num_nodes - arc.source) {
      throw DataError(Quote(arc.word) + " jumps by " + std::to_string(arc.jump) + " from node " +
                      std::to_string(arc.source + 1) + " of " + std::to_string(line.num_nodes) +
                      "; an arc must lead to a later node or to the end");
    }
    double cost = 0;
    for (; score < arc.scores_end; ++score) {
      cost -= has_probabilities ? Logarithm(line.scores[score]) : line.scores[score];
    }
    if (!(std::abs(cost) < kLargestCost) && cost != HUGE_VAL) {
      throw DataError("an arc has the cost " + Shown(cost) + "; mend the scores that made it");
    }
    costs.push_back(cost);
  }
  return costs;
}

// Each node's number among those on a path, or else -1. Arcs come in the order of their sources.
std::vector<int32_t> StatesOf(const Line& line, const std::vector<double>& costs) {
  std::vector<char> is_reached(line.num_nodes + 1), is_useful(line.num_nodes + 1);
  is_reached[0] = true;
  for (size_t i = 0; i < costs.size(); ++i) {
    const Line::Arc& arc = line.arcs[i];
    if (costs[i] != HUGE_VAL && is_reached[arc.source]) is_reached[arc.source + arc.jump] = true;
  }
  if (!is_reached.back()) {
    throw DataError("no path leads from the start to the end; write the lattice again");
  }
  is_useful.back() = true;
  for (size_t i = costs.size(); i-- > 0;) {
    const Line::Arc& arc = line.arcs[i];
    if (costs[i] != HUGE_VAL && is_useful[arc.source + arc.jump]) is_useful[arc.source] = true;
  }
  std::vector<int32_t> states(line.num_nodes + 1, -1);
  for (int32_t node = 0, count = 0; node <= line.num_nodes; ++node) {
    if (is_reached[node] && is_useful[node]) states[node] = count++;
  }
  return states;
}

}  // namespace

Lattice LatticeOf(const Line& line, bool has_probabilities) {
  Lattice lattice;
  lattice.words.emplace_back();
  if (line.arcs.empty()) return lattice;
  const std::vector<double> costs = CheckedCosts(line, has_probabilities);
  const std::vector<int32_t> states = StatesOf(line, costs);
  std::unordered_map<std::string, int32_t> labels{{"", 0}};
  for (size_t i = 0; i < costs.size(); ++i) {
    const Line::Arc& arc = line.arcs[i];
    const int32_t source = states[arc.source], target = states[arc.source + arc.jump];
    if (source < 0 || target < 0 || costs[i] == HUGE_VAL) continue;
    const auto [label, is_new] = labels.try_emplace(Unescape(arc.word), labels.size());
    if (is_new) lattice.words.push_back(label->first);
    lattice.sources.push_back(source);
    lattice.targets.push_back(target);
    lattice.labels.push_back(label->second);
    lattice.costs.push_back(costs[i]);
  }
  return lattice;
}

std::pair<double, double> ScoreRange(const Line& line) {
  double least = 0, greatest = 0;
  for (const double score : line.scores) {
    least = std::min(least, score);
    if (std::isfinite(score)) greatest = std::max(greatest, score);
  }
  return {least, greatest};
}

}  // namespace cascade::plf
