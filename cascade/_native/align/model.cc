#include "align/model.h"
#include <cstdlib>
#include <cmath>
#include "support/error.h"

namespace cascade::align {
namespace {
int MODE;
// The link posteriors of one sentence pair at a time, in both directions.
class Posteriors {
 public:
  Posteriors(const Model& model, const Batch& batch) : lexicon_(model.lexicon) {
    if (lexicon_.size() < 2 * batch.pair_limit) throw DataError("the lexicon lacks word pairs");
    if (!model.jumps) return;
    for (const Jumps& jumps : *model.jumps) hmms_.emplace_back(jumps, model.null_probability);
  }

  const Matrix& forward() const { return forward_; }
  const Matrix& backward() const { return backward_; }

  std::array<Jumps, 2> jump_counts() const {
    if (hmms_.empty()) return {};
    return {hmms_[0].counts(), hmms_[1].counts()};
  }

  void Compute(const Grid& grid) {
    LookUp(grid);
    if (hmms_.empty()) {
      Ibm1Posteriors(forward_);
      Ibm1Posteriors(backward_);
    } else {
      hmms_[0].Posteriors(forward_);
      hmms_[1].Posteriors(backward_);
    }
  }

 private:
  void LookUp(const Grid& grid) {
    forward_.Reset(grid.columns - 1, grid.rows);
    backward_.Reset(grid.rows - 1, grid.columns);
    for (int i = 0; i < grid.rows; ++i) {
      for (int j = 0; j < grid.columns; ++j) {
        const float* both = &lexicon_[size_t{2} * grid.at(i, j)];
        if (j > 0) forward_[j - 1][i] = both[0];
        if (i > 0) backward_[i - 1][j] = both[1];
      }
    }
  }

  Span<float> lexicon_;
  std::vector<Hmm> hmms_;
  Matrix forward_, backward_;
};

void Count(int32_t pair, float links, Counts& counts) {
  constexpr float kNegligible = 1e-3f;
  if (links < kNegligible) return;
  counts.pairs.push_back(pair);
  counts.links.push_back(links);
}

// Liang, Taskar and Klein's agreement: both directions count a link by the product of their
// posteriors.
void CountAgreement(const Grid& grid, const Matrix& forward, const Matrix& backward,
                    Counts& counts) {
  std::vector<float> a(grid.rows, 1), b(grid.columns, 1);
  for (int i = 1; i < grid.rows; ++i) {
    for (int j = 1; j < grid.columns; ++j) {
      float f = forward[j - 1][i], g = backward[i - 1][j], q = f * g;
      if (MODE & 2) q = std::sqrt(q);
      if (MODE & 4) q = (f+g)/2;
      a[i] -= q; b[j] -= q;
      Count(grid.at(i, j), q, counts);
    }
  }
  for (int j = 1; j < grid.columns; ++j) Count(grid.at(0, j), MODE & 1 ? b[j] : forward[j - 1][0], counts);
  for (int i = 1; i < grid.rows; ++i) Count(grid.at(i, 0), MODE & 1 ? a[i] : backward[i - 1][0], counts);
}

}  // namespace

Counts Expect(const Model& model, const Batch& batch) {
  const char* m = getenv(model.jumps ? "MODE" : "MODE1"); MODE = m ? atoi(m) : 0;
  Counts counts;
  Posteriors posteriors(model, batch);
  for (const Grid& grid : batch.grids) {
    posteriors.Compute(grid);
    CountAgreement(grid, posteriors.forward(), posteriors.backward(), counts);
  }
  counts.jumps = posteriors.jump_counts();
  return counts;
}

Links Decode(const Model& model, const Batch& batch, Symmetrization method) {
  Links all;
  Posteriors posteriors(model, batch);
  for (const Grid& grid : batch.grids) {
    posteriors.Compute(grid);
    const std::vector<Link> links = Symmetrize(posteriors.forward(), posteriors.backward(), method);
    for (const auto& [i, j] : links) all.positions.insert(all.positions.end(), {i, j});
    all.sizes.push_back(links.size());
  }
  return all;
}

}  // namespace cascade::align
