#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "engine/paths/lattice.h"
#include "engine/paths/unroll.h"

namespace cascade {

// A beam search over a sentence or a word lattice. Every arc of an input must lead to a later
// state. A result is empty if no path is within the beam.
class WordSearch {
 public:
  virtual ~WordSearch() = default;

  std::optional<Path> BestPath(const Component& input, Beam beam) {
    const Trellis* trellis = Search(input, beam, std::nullopt);
    if (!trellis) return std::nullopt;
    return Replayer(&input, components_).Replay(trellis->BestSteps());
  }

  // The paths that the search meets within `width` of the best. Insertion loops are unrolled,
  // unless it `keeps_cycles`.
  std::optional<Lattice> GoodPaths(const Component& input, Beam beam, float width,
                                   bool keeps_cycles) {
    const Trellis* trellis = Search(input, beam, width);
    if (!trellis) return std::nullopt;
    if (keeps_cycles) return Lattice(*trellis, trellis->PruneWithCycles(width), input, components_);
    const std::optional<Trellis> unrolled =
        Unroll(*trellis, width, kLaps, kFewCopies + kCopiesPerLink * trellis->links.size());
    if (unrolled) trellis = &*unrolled;
    return Lattice(*trellis, trellis->Prune(width), input, components_);
  }

  // The words of a sentence, or a lattice.
  using Input = std::variant<std::vector<std::string>, Component>;
  // The symbols that a path writes, and the places of those that are copied from its input.
  using Output = std::pair<std::vector<std::string>, std::vector<size_t>>;

  std::vector<std::optional<Output>> BestOutputs(std::vector<Input> inputs, Beam beam) {
    std::vector<std::optional<Output>> outputs(inputs.size());
    std::vector<Word> words;
    for (size_t k = 0; k < inputs.size(); ++k) {
      auto* sentence = std::get_if<0>(&inputs[k]);
      const Component input = sentence
                                  ? Component("input", Fst::Linear(std::move(*sentence)), {}, {1})
                                  : std::get<1>(std::move(inputs[k]));
      words.clear();
      if (!BestWords(input, beam, words)) continue;
      auto& [symbols, copied] = outputs[k].emplace();
      symbols.reserve(words.size());
      for (const Word word : words) {
        if (word.table == input.fst().outputs().get()) copied.push_back(symbols.size());
        symbols.emplace_back(word.name());
      }
    }
    return outputs;
  }

  // Appends what the best path writes, which may be found faster than the path itself.
  virtual bool BestWords(const Component& input, Beam beam, std::vector<Word>& words) {
    return WordsOf(input, Search(input, beam, std::nullopt), words);
  }

  // With a `lattice_width`, the trellis has at least the links within that of the best path. It
  // lasts until the next search.
  virtual const Trellis* Search(const Component& input, Beam beam,
                                std::optional<float> lattice_width) = 0;

 protected:
  explicit WordSearch(const std::vector<Component>& components) : components_(components) {}

  bool WordsOf(const Component& input, const Trellis* trellis, std::vector<Word>& words) const {
    if (!trellis) return false;
    const Replayer replayer(&input, components_);
    std::vector<float> features(replayer.num_features());
    replayer.Walk(trellis->BestSteps(), features.data(), [&](int i, const Arc& arc, Word written) {
      if (i == replayer.last() && arc.olabel != kEpsilon) words.push_back(written);
    });
    return true;
  }

 private:
  static constexpr int kLaps = 16;
  static constexpr size_t kFewCopies = 100'000, kCopiesPerLink = 4;

  const std::vector<Component>& components_;
};

}  // namespace cascade
