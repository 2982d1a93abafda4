#include "engine/composition/ranked_arcs.h"

#include <array>
#include <numeric>

namespace cascade {
namespace {

// The cache is emptied at a share of the arcs, within bounds, and a few times the largest state.
constexpr size_t kArcsPerEntry = 4, kLeastRanked = 1 << 17, kMostRanked = 3 << 19;
constexpr size_t kFewEntries = 48;
constexpr int kDigitBits = 9;

}  // namespace

float RankedArcs::Table::Cheapest(size_t begin, size_t end) const {
  float minimum = kInfinity;
  if (end - begin > 2 * kBlock) {
    const size_t leaves = size / kBlock;
    for (; begin % kBlock; ++begin) minimum = std::min(minimum, costs[begin]);
    size_t left = leaves + begin / kBlock, right = leaves + end / kBlock;
    for (; left < right; left = (left + 1) / 2, right /= 2) {
      minimum = std::min({minimum, minima[left], minima[right - 1]});
    }
    begin = end - end % kBlock;
  }
  for (; begin < end; ++begin) minimum = std::min(minimum, costs[begin]);
  return minimum;
}

int32_t RankedArcs::Add(StateId q) {
  Gather(q);
  Sort();
  const size_t size = entries_.size();
  largest_ = std::max(largest_, size);
  const size_t room =
      std::clamp(right_.fst().arcs().size() / kArcsPerEntry, kLeastRanked, kMostRanked);
  if (ranks_.size() + offsets_.size() > room + 3 * largest_) {
    std::fill(numbers_.begin(), numbers_.end(), kAbsent);
    offsets_ = {0};
  }
  // What a vector leaves behind as it grows stays in the process, and untouched room does not.
  const size_t most = std::min(room + 4 * largest_, 2 * right_.fst().rows());
  if (ranks_.capacity() < most) {
    ranks_.reserve(2 * most);
    targets_.reserve(2 * most);
    costs_.reserve(2 * most);
  }
  const size_t offset = offsets_.back();
  offsets_.push_back(offset + size);
  ranks_.resize(offset + size);
  targets_.resize(offset + size);
  costs_.resize(offset + size);
  for (size_t i = 0; i < size; ++i) {
    ranks_[offset + i] = entries_[i].rank;
    targets_[offset + i] = entries_[i].target;
    costs_[offset + i] = entries_[i].cost;
  }
  minima_.resize(2 * (costs_.size() / kBlock));
  float* tree = minima_.data() + 2 * (offset / kBlock);
  const size_t leaves = size / kBlock;
  for (size_t i = 0; i < leaves; ++i) {
    const float* block = &costs_[offset + i * kBlock];
    tree[leaves + i] = *std::min_element(block, block + kBlock);
  }
  for (size_t i = leaves; i-- > 1;) tree[i] = std::min(tree[2 * i], tree[2 * i + 1]);
  return numbers_[q] = offsets_.size() - 2;
}

void RankedArcs::Gather(StateId q) {
  entries_.clear();
  if (right_.fst().IsFinal(q)) entries_.push_back({Reach::kFinalRank, right_.FinalCost(q), q});
  const Span<Arc> arcs = right_.fst().Arcs(q);
  for (const Arc* arc = arcs.begin(); arc != arcs.end();) {
    const Arc* cheapest = arc;
    float cost = right_.Cost(*arc);
    while (++arc != arcs.end() && arc->ilabel == cheapest->ilabel) {
      if (const float other = right_.Cost(*arc); other < cost) cost = other, cheapest = arc;
    }
    for (const int32_t rank : reach_.Ranks(cheapest->ilabel)) {
      entries_.push_back({rank, cost, cheapest->target});
    }
  }
}

// The states that matter are those of frequent words, with thousands of arcs: by radix for them.
void RankedArcs::Sort() {
  if (entries_.size() <= kFewEntries) {
    return std::sort(entries_.begin(), entries_.end(),
                     [](const Entry& a, const Entry& b) { return a.rank < b.rank; });
  }
  spare_.resize(entries_.size());
  for (int shift = 0; int64_t{reach_.num_ranks()} >> shift; shift += kDigitBits) {
    const auto digit = [&](const Entry& entry) {
      return entry.rank >> shift & ((1 << kDigitBits) - 1);
    };
    std::array<uint32_t, 1 << kDigitBits> places{};
    for (const Entry& entry : entries_) ++places[digit(entry)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), 0u);
    for (const Entry& entry : entries_) spare_[places[digit(entry)]++] = entry;
    entries_.swap(spare_);
  }
}

}  // namespace cascade
