#include "align/model.h"

#include "support/error.h"

namespace cascade::align {
namespace {

// Neighbouring sentence pairs of equal lengths, one in each of the first `lanes` lanes. An idle
// lane repeats the first.
struct Group {
  int lanes, rows, columns;
  std::array<const int32_t*, kLanes> pairs;

  size_t Cell(int i, int j) const { return size_t(i) * columns + j; }
};

std::vector<Group> GroupsOf(const Batch& batch) {
  std::vector<Group> groups;
  for (const Grid& grid : batch.grids()) {
    if (groups.empty() || groups.back().lanes == kLanes || groups.back().rows != grid.rows ||
        groups.back().columns != grid.columns) {
      groups.push_back({0, grid.rows, grid.columns, {}});
      groups.back().pairs.fill(grid.pairs);
    }
    Group& group = groups.back();
    group.pairs[group.lanes++] = grid.pairs;
  }
  return groups;
}

// The link posteriors of one group at a time, in both directions.
class Posteriors {
 public:
  Posteriors(const Model& model, const Batch& batch) : lexicon_(model.lexicon) {
    if (lexicon_.size() != 2 * batch.num_pairs()) throw DataError("the lexicon lacks word pairs");
    if (!model.jumps) return;
    for (const Jumps& jumps : *model.jumps) hmms_.emplace_back(jumps, model.null_probability);
  }

  const Matrix<Lanes>& forward() const { return forward_; }
  const Matrix<Lanes>& backward() const { return backward_; }

  std::array<Jumps, 2> jump_counts() const {
    if (hmms_.empty()) return {};
    return {hmms_[0].counts(), hmms_[1].counts()};
  }

  void Compute(const Group& group) {
    LookUp(group);
    if (hmms_.empty()) {
      Ibm1Posteriors(forward_);
      Ibm1Posteriors(backward_);
    } else {
      hmms_[0].Posteriors(forward_, group.lanes);
      hmms_[1].Posteriors(backward_, group.lanes);
    }
  }

 private:
  void LookUp(const Group& group) {
    forward_.Reshape(group.columns - 1, group.rows);
    backward_.Reshape(group.rows - 1, group.columns);
    for (int i = 0; i < group.rows; ++i) {
      for (int j = 0; j < group.columns; ++j) {
        Lanes forward{}, backward{};
        for (int lane = 0; lane < kLanes; ++lane) {
          const float* both = &lexicon_[size_t{2} * group.pairs[lane][group.Cell(i, j)]];
          forward[lane] = both[0];
          backward[lane] = both[1];
        }
        if (j > 0) forward_[j - 1][i] = forward;
        if (i > 0) backward_[i - 1][j] = backward;
      }
    }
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
void CountLinks(const Group& group, const Posteriors& posteriors, float agreement, double* counts) {
  constexpr float kNegligible = 1e-3f;
  const auto count = [&](int i, int j, Lanes links) {
    links = links < kNegligible ? Lanes{} : links;
    if (SumOverLanes(links) == 0) return;  // most are, and their counts are seldom in the cache
    for (int lane = 0; lane < group.lanes; ++lane) {
      counts[group.pairs[lane][group.Cell(i, j)]] += links[lane];
    }
  };
  std::vector<Lanes> target_links(group.columns);
  for (int i = 1; i < group.rows; ++i) {
    Lanes source_links{};
    for (int j = 1; j < group.columns; ++j) {
      const Lanes links =
          Agreed(posteriors.forward()[j - 1][i], posteriors.backward()[i - 1][j], agreement);
      count(i, j, links);
      source_links += links;
      target_links[j] += links;
    }
    count(i, 0, 1 - source_links);
  }
  for (int j = 1; j < group.columns; ++j) count(0, j, 1 - target_links[j]);
}

}  // namespace

Counts Expect(const Model& model, const Batch& batch, float agreement) {
  std::vector<double> links(batch.num_pairs());
  Posteriors posteriors(model, batch);
  for (const Group& group : GroupsOf(batch)) {
    posteriors.Compute(group);
    CountLinks(group, posteriors, agreement, links.data());
  }
  return {{links.begin(), links.end()}, posteriors.jump_counts()};
}

Links Decode(const Model& model, const Batch& batch, Symmetrization method) {
  Links all;
  Posteriors posteriors(model, batch);
  for (const Group& group : GroupsOf(batch)) {
    posteriors.Compute(group);
    for (int lane = 0; lane < group.lanes; ++lane) {
      const std::vector<Link> links = Symmetrize(OneLane(posteriors.forward(), lane),
                                                 OneLane(posteriors.backward(), lane), method);
      for (const auto& [i, j] : links) all.positions.insert(all.positions.end(), {i, j});
      all.sizes.push_back(links.size());
    }
  }
  return all;
}

}  // namespace cascade::align
