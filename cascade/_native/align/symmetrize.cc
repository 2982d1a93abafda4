#include "align/symmetrize.h"

#include <algorithm>
#include <set>

#include "support/error.h"

namespace cascade::align {
namespace {

// Each word's likeliest position, or -1 for NULL. The first wins a tie.
std::vector<int> BestPositions(const Matrix<float>& posteriors) {
  std::vector<int> best(posteriors.rows());
  for (int j = 0; j < posteriors.rows(); ++j) {
    const float* row = posteriors[j];
    best[j] = std::max_element(row, row + posteriors.columns()) - row - 1;
  }
  return best;
}

// The steps of Koehn, Och and Marcu's heuristic. It starts as the intersection.
class Growth {
 public:
  Growth(const Matrix<float>& forward, const Matrix<float>& backward)
      : source_of_(BestPositions(forward)),
        target_of_(BestPositions(backward)),
        sources_(target_of_.size()),
        targets_(source_of_.size()),
        source_linked_(sources_),
        target_linked_(targets_) {
    for (int i = 0; i < sources_; ++i) {
      if (target_of_[i] >= 0 && source_of_[target_of_[i]] == i) Add(i, target_of_[i]);
    }
  }

  std::vector<Link> links() const { return {links_.begin(), links_.end()}; }

  // Adds links of either direction that touch a link and cover a new word.
  void GrowDiag() {
    static constexpr Link kNeighbours[] = {{-1, 0},  {0, -1}, {1, 0},  {0, 1},
                                           {-1, -1}, {-1, 1}, {1, -1}, {1, 1}};
    for (size_t before = 0; before != links_.size();) {
      before = links_.size();
      for (const auto& [source, target] : links_) {  // insertion leaves a set's iterators valid
        for (const auto& [down, right] : kNeighbours) {
          const int i = source + down, j = target + right;
          if (InUnion(i, j) && !(source_linked_[i] && target_linked_[j])) Add(i, j);
        }
      }
    }
  }

  // Adds links of either direction that cover two new words.
  void FinalAnd() {
    for (int j = 0; j < targets_; ++j) AddIfBothFree(source_of_[j], j);
    for (int i = 0; i < sources_; ++i) AddIfBothFree(i, target_of_[i]);
  }

 private:
  bool InUnion(int i, int j) const {
    if (i < 0 || i >= sources_ || j < 0 || j >= targets_) return false;
    return source_of_[j] == i || target_of_[i] == j;
  }

  void AddIfBothFree(int i, int j) {
    if (InUnion(i, j) && !source_linked_[i] && !target_linked_[j]) Add(i, j);
  }

  void Add(int i, int j) {
    links_.emplace(i, j);
    source_linked_[i] = target_linked_[j] = true;
  }

  std::vector<int> source_of_, target_of_;
  int sources_, targets_;
  std::vector<bool> source_linked_, target_linked_;
  std::set<Link> links_;
};

std::vector<Link> LikelyLinks(const Matrix<float>& forward, const Matrix<float>& backward) {
  constexpr float kThreshold = 0.5f;
  std::vector<Link> links;
  for (int i = 0; i < backward.rows(); ++i) {
    for (int j = 0; j < forward.rows(); ++j) {
      if ((forward[j][i + 1] + backward[i][j + 1]) / 2 > kThreshold) links.emplace_back(i, j);
    }
  }
  return links;
}

}  // namespace

std::vector<Link> Symmetrize(const Matrix<float>& forward, const Matrix<float>& backward,
                             Symmetrization method) {
  if (forward.columns() != backward.rows() + 1 || backward.columns() != forward.rows() + 1) {
    throw DataError("the two directions' posteriors are of different sentences");
  }
  if (method == Symmetrization::kPosterior) return LikelyLinks(forward, backward);
  Growth growth(forward, backward);
  if (method == Symmetrization::kGrowDiagFinalAnd) {
    growth.GrowDiag();
    growth.FinalAnd();
  }
  return growth.links();
}

}  // namespace cascade::align
