// BLEU and chrF as sacreBLEU defines them, and WER, over numbers that stand for words or, in chrF,
// for characters.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace cascade::mert {

enum class Metric { kBleu, kChrf, kWer };

using Tokens = std::vector<int32_t>;

// Numbers that add up over a corpus. Those of BLEU and chrF are in the order of sacreBLEU.
using Statistics = std::vector<double>;

// A metric with a corpus's references. Threads may share it.
struct Measure {
  size_t num_statistics;
  std::function<Statistics(size_t segment, const Tokens& hypothesis)> compare;
  std::function<double(const Statistics& totals)> score;  // higher is better
};

// Its scores are in percent, and WER is negated.
Measure MeasureOf(Metric metric, const std::vector<std::vector<Tokens>>& references);

}  // namespace cascade::mert
