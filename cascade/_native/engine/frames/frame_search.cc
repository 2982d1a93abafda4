#include "engine/frames/frame_search.h"

#include <utility>

#include "engine/frames/ctc_search.h"
#include "engine/frames/graph_search.h"
#include "engine/frames/hmm_search.h"
#include "engine/frames/lookahead_graph.h"

namespace cascade {
namespace {

template <class Graph>
std::unique_ptr<FrameSearch> CreateOver(const SpeechCascade& cascade, const Interrupt& interrupt) {
  if (cascade.hmms().most_states < 4)
    return std::make_unique<HmmSearch<4, Graph>>(cascade, interrupt);
  return std::make_unique<HmmSearch<Hmms::kMostStates + 1, Graph>>(cascade, interrupt);
}

std::unique_ptr<FrameSearch> CreateHmmSearch(const SpeechCascade& cascade,
                                             const Interrupt& interrupt) {
  return cascade.nodes() ? CreateOver<LookaheadGraph>(cascade, interrupt)
                         : CreateOver<HmmGraph>(cascade, interrupt);
}

// GraphSearch keeps no alternatives, so lattices are left to an HmmSearch.
class StaticSearch final : public FrameSearch {
 public:
  StaticSearch(const SpeechCascade& cascade, const Interrupt& interrupt)
      : cascade_(cascade), interrupt_(interrupt), best_(cascade, interrupt) {}

  void Start(Beam beam, std::optional<float> lattice_width) override {
    keeps_lattice_ = lattice_width.has_value();
    keeps_lattice_ ? lattices().Start(beam, lattice_width) : best_.Start(beam);
  }
  void Advance(Span<float> scores, size_t columns) override {
    keeps_lattice_ ? lattices().Advance(scores, columns) : best_.Advance(scores, columns);
  }
  std::optional<Path> BestComplete() override {
    return keeps_lattice_ ? lattices().BestComplete() : best_.BestComplete();
  }
  std::optional<Path> BestPartial() override {
    return keeps_lattice_ ? lattices().BestPartial() : best_.BestPartial();
  }
  std::optional<SpeechLattice> GoodPaths(const std::vector<bool>& starts_unit) override {
    if (!keeps_lattice_) RefuseLattice();
    return lattices().GoodPaths(starts_unit);
  }
  uint64_t arcs() const override { return best_.arcs() + (lattices_ ? lattices_->arcs() : 0); }

 private:
  FrameSearch& lattices() {
    if (!lattices_) lattices_ = CreateHmmSearch(cascade_, interrupt_);
    return *lattices_;
  }

  const SpeechCascade& cascade_;
  const Interrupt interrupt_;
  GraphSearch best_;
  std::unique_ptr<FrameSearch> lattices_;
  bool keeps_lattice_ = false;
};

}  // namespace

const char* FrameSearch::LoopFor(const SpeechCascade& cascade) {
  if (cascade.ctc()) return "ctc";
  if (GraphSearch::Fits(cascade)) return "graph";
  return cascade.nodes() ? "lookahead" : "general";
}

std::unique_ptr<FrameSearch> FrameSearch::Create(const SpeechCascade& cascade,
                                                 Interrupt interrupt) {
  if (cascade.ctc()) return std::make_unique<CtcSearch>(cascade, interrupt);
  if (GraphSearch::Fits(cascade)) return std::make_unique<StaticSearch>(cascade, interrupt);
  return CreateHmmSearch(cascade, interrupt);
}

}  // namespace cascade
