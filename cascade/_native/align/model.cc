#include "align/model.h"

#include "support/error.h"

namespace cascade::align {
namespace {

// The link posteriors of one grid at a time, in both directions.
class Posteriors {
 public:
  Posteriors(const Model& model, const Batch& batch) : lexicon_(model.lexicon) {
    if (lexicon_.size() < 2 * batch.pair_limit) throw DataError("the lexicon lacks word pairs");
    if (!model.jumps) return;
    for (const Jumps& jumps : *model.jumps) hmms_.emplace_back(jumps, model.null_probability);
  }

  const Matrix<Lanes>& forward() const { return forward_; }
  const Matrix<Lanes>& backward() const { return backward_; }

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
      hmms_[0].Posteriors(forward_, grid.lanes);
      hmms_[1].Posteriors(backward_, grid.lanes);
    }
  }

 private:
  void LookUp(const Grid& grid) {
    const int rows = grid.pairs.rows(), columns = grid.pairs.columns();
    forward_.Reshape(columns - 1, rows);
    backward_.Reshape(rows - 1, columns);
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < columns; ++j) {
        if (j > 0) forward_[j - 1][i] = Gather(grid.pairs[i][j], 0);
        if (i > 0) backward_[i - 1][j] = Gather(grid.pairs[i][j], 1);
      }
    }
  }

  Lanes Gather(const Cell& cell, int direction) const {
    Lanes values{};
    for (int lane = 0; lane < kLanes; ++lane) {
      values[lane] = lexicon_[size_t{2} * cell[lane] + direction];
    }
    return values;
  }

  Span<float> lexicon_;
  std::vector<Hmm> hmms_;
  Matrix<Lanes> forward_, backward_;
};

// What both directions count for a link. Liang, Taskar and Klein's product keeps rare words from
// collecting links, but it also starves a compound's second link, which only one direction can
// make.
Lanes Agreed(Lanes forward, Lanes backward, float agreement) {
  return agreement * forward * backward + (1 - agreement) / 2 * (forward + backward);
}

// What a word's links leave of its one count goes to NULL.
void CountLinks(const Grid& grid, const Posteriors& posteriors, float agreement, Counts& counts) {
  constexpr float kNegligible = 1e-3f;
  const auto count = [&](int i, int j, Lanes links) {
    for (int lane = 0; lane < grid.lanes; ++lane) {
      if (links[lane] < kNegligible) continue;
      counts.pairs.push_back(grid.pairs[i][j][lane]);
      counts.links.push_back(links[lane]);
    }
  };
  std::vector<Lanes> target_links(grid.pairs.columns());
  for (int i = 1; i < grid.pairs.rows(); ++i) {
    Lanes source_links{};
    for (int j = 1; j < grid.pairs.columns(); ++j) {
      const Lanes links =
          Agreed(posteriors.forward()[j - 1][i], posteriors.backward()[i - 1][j], agreement);
      count(i, j, links);
      source_links += links;
      target_links[j] += links;
    }
    count(i, 0, 1 - source_links);
  }
  for (int j = 1; j < grid.pairs.columns(); ++j) count(0, j, 1 - target_links[j]);
}

}  // namespace

Counts Expect(const Model& model, const Batch& batch, float agreement) {
  Counts counts;
  Posteriors posteriors(model, batch);
  for (const Grid& grid : batch.grids) {
    posteriors.Compute(grid);
    CountLinks(grid, posteriors, agreement, counts);
  }
  counts.jumps = posteriors.jump_counts();
  return counts;
}

Links Decode(const Model& model, const Batch& batch, Symmetrization method) {
  Links all;
  Posteriors posteriors(model, batch);
  for (const Grid& grid : batch.grids) {
    posteriors.Compute(grid);
    for (int lane = 0; lane < grid.lanes; ++lane) {
      const std::vector<Link> links = Symmetrize(OneLane(posteriors.forward(), lane),
                                                 OneLane(posteriors.backward(), lane), method);
      for (const auto& [i, j] : links) all.positions.insert(all.positions.end(), {i, j});
      all.sizes.push_back(links.size());
    }
  }
  return all;
}

}  // namespace cascade::align
