#include "engine/frames/speech_lattice.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "engine/paths/disambiguate.h"

namespace cascade {
namespace {

// The ways between two starts multiply where L writes several labels in between, as it does with
// lexical units. Past this many steps along them, the lattice is made again, narrower.
constexpr size_t kFewSteps = 500'000, kStepsPerLink = 50;
constexpr float kWidest = 16, kNarrowest = 0.05, kNarrowing = 0.7;

}  // namespace

// Each edge that starts a unit becomes a state, and each way from there to the next becomes an arc.
class SpeechLattice::Builder {
 public:
  Builder(const TimedTrellis& trellis, const SpeechCascade& cascade,
          const std::vector<bool>& starts_unit, SpeechLattice& lattice)
      : trellis_(trellis), cascade_(cascade), starts_unit_(starts_unit), lattice_(lattice) {}

  // False if the lattice would be too large.
  bool Build(float width) {
    const Trellis::Pruned pruned = trellis_.Prune(width);
    graph_ = Disambiguate(trellis_, pruned, DescribeLinks(pruned), width);
    ranks_ = pruned.ranks;
    budget_ = kFewSteps + kStepsPerLink * trellis_.links.size();

    states_ = {{nullptr, -1, 0}, {nullptr, INT32_MAX, trellis_.frames.back()}};
    Follow(kStart, 0, {{}, std::vector<float>(lattice_.num_features)});
    for (size_t state = kEnd + 1; state < states_.size() && budget_ > 0; ++state) {
      if (!states_[state].edge) continue;
      const Unambiguous::Edge& edge = *states_[state].edge;
      Unit unit = links_[edge.link].unit;
      if (!IsDelayed()) AddFrames(edge, unit);
      Follow(state, edge.target, unit);
    }
    if (budget_ > 0) Write();
    return budget_ > 0;
  }

 private:
  static constexpr int32_t kStart = 0, kEnd = 1;
  static constexpr Label kSpelled = -1;  // a word that is known once its unit is whole

  struct Unit {
    std::vector<Label> words;
    std::vector<float> features;
    std::vector<Label> tokens{};  // that a CTC lexicon reads
  };

  struct Link {
    Unit unit;  // without the frames
    bool starts_unit = false;
  };

  struct State {
    const Unambiguous::Edge* edge;
    int32_t rank, frame;
  };

  struct WordArc {
    int32_t source, target;
    Label label;
    std::vector<float> features;
  };

  // C writes a phone only once it has read the HMM of the phone before.
  bool IsDelayed() const {
    return !starts_unit_.empty() && cascade_.lexicon() > 1 && !cascade_.ctc();
  }

  // Returns a number for what each link writes.
  std::vector<int32_t> DescribeLinks(const Trellis::Pruned& pruned) {
    const Replayer replayer(nullptr, cascade_.components());
    lattice_.num_features = replayer.num_features();
    links_.resize(trellis_.links.size());
    std::vector<int32_t> numbers(links_.size());
    std::map<std::vector<Label>, int32_t> known = {{{}, 0}};
    for (const auto& outgoing : pruned.outgoing) {
      for (const Trellis::Link* original : outgoing) {
        const size_t index = original - trellis_.links.data();
        Link& link = links_[index];
        link.unit.features.resize(lattice_.num_features);
        const std::vector<Step> steps = cascade_.OriginalSteps(trellis_.StepsOf(*original));
        replayer.Walk(steps, link.unit.features.data(), [&](int i, const Arc& arc, Word written) {
          if (i == cascade_.lexicon()) AddArcOfLexicon(arc, written, link);
        });
        std::vector<Label> identity = link.unit.words;
        if (cascade_.ctc()) AddSpelling(steps, identity);
        numbers[index] = known.try_emplace(std::move(identity), known.size()).first->second;
      }
    }
    return numbers;
  }

  const Fst& lexicon() const { return cascade_.components()[cascade_.lexicon()].fst(); }

  void AddArcOfLexicon(const Arc& arc, Word written, Link& link) {
    if (arc.olabel != kEpsilon) {
      link.unit.words.push_back(cascade_.IsSpelled(written) ? kSpelled : LabelOf(written.name()));
    }
    if (cascade_.ctc() && arc.ilabel != kEpsilon) link.unit.tokens.push_back(arc.ilabel);
    link.starts_unit |= !starts_unit_.empty() ? starts_unit_.at(arc.ilabel)
                        : cascade_.ctc() ? cascade_.ctc_lexicon()->StartsUnit(lexicon().Row(arc))
                                         : arc.olabel != kEpsilon;
  }

  // Spelled words all write <unk>, and differ in the arcs that they take outside the vocabulary.
  void AddSpelling(Span<Step> steps, std::vector<Label>& identity) const {
    for (const auto [i, row] : steps) {
      if (i != cascade_.lexicon() || row >= lexicon().arcs().size()) continue;
      const Arc& arc = lexicon().arcs()[row];
      if (arc.olabel == lexicon().outputs()->unknown() ||
          cascade_.ctc_lexicon()->IsSpelling(arc.target)) {
        identity.push_back(kSpelled - 1 - row);
      }
    }
  }

  Label LabelOf(std::string_view word) {
    const auto [known, is_new] = labels_.try_emplace(std::string(word), lattice_.symbols.size());
    if (is_new) lattice_.symbols.emplace_back(word);
    return known->second;
  }

  void AddFrames(const Unambiguous::Edge& edge, Unit& unit) const {
    unit.features[0] += trellis_.frame_costs[edge.link] / cascade_.acoustic_weight();
  }

  void Follow(int32_t source, int32_t first_vertex, Unit first_unit) {
    std::vector<std::pair<int32_t, Unit>> stack = {{first_vertex, std::move(first_unit)}};
    while (!stack.empty() && budget_ > 0) {
      const auto [vertex, so_far] = std::move(stack.back());
      stack.pop_back();
      if (graph_.edges[vertex].empty()) AddArcs(source, kEnd, so_far);
      for (const Unambiguous::Edge& edge : graph_.edges[vertex]) {
        --budget_;
        const Link& link = links_[edge.link];
        Unit unit = so_far;
        if (IsDelayed() || !link.starts_unit) AddFrames(edge, unit);
        if (link.starts_unit) {
          AddArcs(source, StateOf(edge), unit);
          continue;
        }
        unit.words.insert(unit.words.end(), link.unit.words.begin(), link.unit.words.end());
        unit.tokens.insert(unit.tokens.end(), link.unit.tokens.begin(), link.unit.tokens.end());
        for (size_t k = 0; k < unit.features.size(); ++k) unit.features[k] += link.unit.features[k];
        stack.emplace_back(edge.target, std::move(unit));
      }
    }
  }

  int32_t StateOf(const Unambiguous::Edge& edge) {
    const auto [known, is_new] = edge_states_.try_emplace(&edge, states_.size());
    const Trellis::Link& link = trellis_.links[edge.link];
    const int32_t frame = trellis_.frames[IsDelayed() ? link.target : link.source];
    if (is_new) states_.push_back({&edge, ranks_[link.source], frame});
    return known->second;
  }

  // Words after the first are silent ones, such as punctuation, and take no time.
  void AddArcs(int32_t source, int32_t target, const Unit& unit) {
    const auto word = [&](size_t k) {
      if (unit.words[k] != kSpelled) return unit.words[k];
      const auto [known, is_new] = spelled_.try_emplace(unit.tokens);
      return is_new ? known->second = LabelOf(cascade_.Spell(unit.tokens)) : known->second;
    };
    arcs_.push_back({source, target, unit.words.empty() ? kEpsilon : word(0), unit.features});
    for (size_t k = 1; k < unit.words.size(); ++k) {
      const int32_t between = arcs_.back().target = states_.size();
      states_.push_back({nullptr, states_[source].rank, states_[target].frame});
      arcs_.push_back({between, target, word(k), std::vector<float>(unit.features.size())});
    }
  }

  void Write() {
    std::vector<int32_t> order(states_.size()), numbers(states_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int32_t a, int32_t b) { return states_[a].rank < states_[b].rank; });
    for (const int32_t state : order) {
      numbers[state] = lattice_.frames.size();
      lattice_.frames.push_back(states_[state].frame);
    }
    std::stable_sort(arcs_.begin(), arcs_.end(), [&](const WordArc& a, const WordArc& b) {
      return numbers[a.source] < numbers[b.source];
    });
    for (const WordArc& arc : arcs_) {
      lattice_.sources.push_back(numbers[arc.source]);
      lattice_.targets.push_back(numbers[arc.target]);
      lattice_.labels.push_back(arc.label);
      lattice_.features.insert(lattice_.features.end(), arc.features.begin(), arc.features.end());
    }
  }

  const TimedTrellis& trellis_;
  const SpeechCascade& cascade_;
  const std::vector<bool>& starts_unit_;
  SpeechLattice& lattice_;
  std::vector<Link> links_;
  std::map<std::string, Label> labels_;
  std::map<std::vector<Label>, Label> spelled_;
  Unambiguous graph_;
  std::vector<int32_t> ranks_;
  std::vector<State> states_;
  std::map<const Unambiguous::Edge*, int32_t> edge_states_;
  std::vector<WordArc> arcs_;
  int64_t budget_ = 0;
};

SpeechLattice::SpeechLattice(const TimedTrellis& trellis, float width, const SpeechCascade& cascade,
                             const std::vector<bool>& starts_unit) {
  while (!Builder(trellis, cascade, starts_unit, *this).Build(width)) {
    if (width == 0) throw DataError("too many word sequences tie for best to make a lattice");
    width = width < kNarrowest ? 0 : kNarrowing * std::min(width, kWidest);
    symbols.resize(1);
  }
}

}  // namespace cascade
