#pragma once

#include <string>
#include <vector>

#include "engine/fst/component.h"

namespace cascade {

// What a path through a cascade reads, writes and costs.
struct Path {
  // The input's features, where it has any, then each component's.
  std::vector<double> features;
  // What each component wrote.
  std::vector<std::vector<std::string>> tapes;
  // For each symbol of each tape, how many words of the input had been read when it was written.
  std::vector<std::vector<int32_t>> positions;
  // The places on the last tape that hold a word of the input, copied all the way through.
  std::vector<size_t> copied;
  // The words of the input as they were read, and the place that each has in the input.
  std::vector<std::string> read;
  std::vector<int32_t> places;
};

// Works out from a path's steps what each component wrote, and its share of the cost.
class Replayer {
 public:
  // `input` is null for speech.
  Replayer(const Component* input, const std::vector<Component>& components);

  size_t num_features() const { return first_features_.back(); }
  int last() const { return components_.size() - 1; }
  bool IsOfInput(Word word) const { return input_ && word.table == input_->fst().outputs().get(); }

  // Adds to `features`, and calls `wrote(component, arc, written)` for each arc.
  template <class Number, class Wrote>
  void Walk(Span<Step> steps, Number* features, Wrote wrote) const {
    Word word;  // the last that was written, which is what the next arc reads
    for (const Step& step : steps) {
      if (step.is_amount()) {
        features[first_features_[1] + step.feature()] += step.amount();
        continue;
      }
      const auto [i, row] = step;
      const Component& component = i == Step::kInput ? *input_ : components_[i];
      for (size_t k = 0; k < component.counted(); ++k) {
        features[first_features_[i + 1] + k] += component.Feature(row, k);
      }
      const Fst& fst = component.fst();
      if (row >= fst.arcs().size() || fst.IsFailure(fst.arcs()[row])) continue;
      const Word read = i == (input_ ? Step::kInput : 0) ? Word{} : word;
      word = component.Output(fst.arcs()[row], read);
      wrote(i, fst.arcs()[row], word);
    }
  }

  Path Replay(Span<Step> steps) const;

 private:
  const Component* input_;
  const std::vector<Component>& components_;
  std::vector<size_t> first_features_;
};

}  // namespace cascade
