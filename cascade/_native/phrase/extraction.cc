#include "phrase/extraction.h"

#include <numeric>

#include "support/error.h"

namespace cascade::phrase {
namespace {

// From `first` to `last`, both included.
struct Range {
  int first = INT32_MAX, last = -1;

  void Cover(int position) { *this = {std::min(first, position), std::max(last, position)}; }
  bool empty() const { return last < first; }
  int size() const { return last - first + 1; }
};

// One sentence pair after another.
class Sentence {
 public:
  explicit Sentence(int max_length) : max_length_(max_length) {
    if (max_length < 1 || max_length > kLongestPhrase) throw DataError("a phrase is too long");
  }

  void Load(const AlignedText& text, size_t number) {
    source = text.source.at(number);
    target = text.target.at(number);
    links = text.links.at(number);
    first_link_.assign(source.size() + 1, 0);
    linked_.assign(target.size(), {});
    for (size_t k = 0; k < links.size(); k += 2) {
      const size_t i = links[k], j = links[k + 1];
      if (i >= source.size() || j >= target.size()) {
        throw DataError("a link is outside its sentence");
      }
      if (k > 0 && Pack(i, j) <= Pack(links[k - 2], links[k - 1])) {
        throw DataError("the links are not sorted");
      }
      first_link_[i + 1] += 2;
      linked_[j].Cover(i);
    }
    std::partial_sum(first_link_.begin(), first_link_.end(), first_link_.begin());
  }

  // Calls visit(source range, target range) for each pair.
  template <class Visit>
  void ForEachPair(Visit visit) const {
    const int words = source.size();
    for (int first = 0; first < words; ++first) {
      Range core;
      for (Range from{first, first}; from.last < words && from.size() <= max_length_; ++from.last) {
        const Links added = LinksOf({from.last, from.last});
        for (size_t k = 0; k < added.size(); k += 2) core.Cover(added[k + 1]);
        if (core.empty()) continue;
        if (core.size() > max_length_) break;
        if (IsConsistent(from, core)) WithUnlinked(core, [&](Range to) { visit(from, to); });
      }
    }
  }

  Links LinksOf(Range from) const {
    return {links.data() + first_link_[from.first], links.data() + first_link_[from.last + 1]};
  }

  // All but the orientations and the costs.
  Occurrence::Head Shape(Range from, Range to) const {
    Occurrence::Head head{};
    head.source_length = from.size();
    head.target_length = to.size();
    head.links = LinksOf(from).size() / 2;
    return head;
  }

  // A bit for each, by the links at the pair's corners (Koehn et al. 2005).
  uint32_t Orientations(Range from, Range to) const {
    const bool follows = IsLinked(from.first - 1, to.first - 1);
    const bool precedes = IsLinked(from.last + 1, to.last + 1);
    const bool follows_swapped = IsLinked(from.last + 1, to.first - 1);
    const bool precedes_swapped = IsLinked(from.first - 1, to.last + 1);
    return (follows > follows_swapped) | (precedes > precedes_swapped) << 1 |
           (follows_swapped > follows) << 2 | (precedes_swapped > precedes) << 3;
  }

  Words source, target;
  Links links;

 private:
  bool IsConsistent(Range from, Range to) const {
    bool inside = true;
    for (int j = to.first; j <= to.last; ++j) {
      inside &= (linked_[j].first >= from.first) & (linked_[j].last <= from.last);
    }
    return inside;
  }

  // The target phrase may take in any of the unlinked words beside it.
  template <class Visit>
  void WithUnlinked(Range core, Visit visit) const {
    const auto fits = [&](Range wider, int edge, int core_edge) {
      return wider.first >= 0 && static_cast<size_t>(wider.last) < target.size() &&
             wider.size() <= max_length_ && (edge == core_edge || linked_[edge].empty());
    };
    for (Range left = core; fits(left, left.first, core.first); --left.first) {
      for (Range both = left; fits(both, both.last, core.last); ++both.last) visit(both);
    }
  }

  // The sentences' edges count as linked to each other.
  bool IsLinked(int i, int j) const {
    if (j < 0) return i < 0;
    if (static_cast<size_t>(j) == target.size()) return i == int(source.size());
    return (linked_[j].first <= i) & (i <= linked_[j].last);
  }

  const int max_length_;
  std::vector<size_t> first_link_;  // of each source word, and then the end
  std::vector<Range> linked_;       // the source words of each target word
};

template <class T>
Span<T> Within(Span<T> all, Range range) {
  return all.subspan(range.first, range.size());
}

// A consistent pair has all the links of its words, so its lexical costs are sums over them.
int32_t* Write(const Sentence& sentence, const WordCosts& costs, Range from, Range to,
               int32_t* out) {
  Occurrence::Head head = sentence.Shape(from, to);
  head.orientations = sentence.Orientations(from, to);
  int32_t* word = out + Occurrence::kHeadSize;
  for (const Side side : {kSource, kTarget}) {
    const Range range = side == kSource ? from : to;
    const Words words = side == kSource ? sentence.source : sentence.target;
    double cost = 0;
    for (int i = range.first; i <= range.last; ++i) *word++ = words[i], cost += costs[side][i];
    head.lexical_costs[side] = cost;
  }
  std::memcpy(out, &head, sizeof head);
  auto* position = reinterpret_cast<uint8_t*>(word);
  const Links links = sentence.LinksOf(from);
  for (size_t k = 0; k < links.size(); k += 2) {
    *position++ = links[k] - from.first;
    *position++ = links[k + 1] - to.first;
  }
  return out + Occurrence::SizeOf(head);
}

// Where each part's occurrences start, and the last end.
std::vector<int64_t> Bounds(const AlignedText& text, int max_length, size_t parts) {
  if (parts < 1) throw DataError("phrases need a part to go to");
  std::vector<int64_t> bounds(parts + 1);
  Sentence sentence(max_length);
  for (size_t number = 0; number + 1 < text.source.offsets.size(); ++number) {
    sentence.Load(text, number);
    sentence.ForEachPair([&](Range from, Range to) {
      const size_t part = PartOf(Within(sentence.source, from), kSource, parts);
      bounds[part + 1] += Occurrence::SizeOf(sentence.Shape(from, to));
    });
  }
  std::partial_sum(bounds.begin(), bounds.end(), bounds.begin());
  return bounds;
}

}  // namespace

Span<int32_t> Rows::at(size_t i) const {
  if (i + 1 >= offsets.size() || offsets[i] < 0 || offsets[i] > offsets[i + 1] ||
      static_cast<size_t>(offsets[i + 1]) > items.size() / width) {
    throw DataError("a sentence is outside its corpus");
  }
  return items.subspan(width * offsets[i], width * (offsets[i + 1] - offsets[i]));
}

size_t ExtractedSize(const AlignedText& text, int max_length) {
  return Bounds(text, max_length, 1).back();
}

Run Extract(const AlignedText& text, const Lexicon& lexicon, int max_length, size_t parts) {
  Run run{{}, Bounds(text, max_length, parts)};
  run.values.resize(run.bounds.back());
  std::vector<int32_t*> ends;
  for (const int64_t bound : run.bounds) ends.push_back(run.values.data() + bound);
  Sentence sentence(max_length);
  for (size_t number = 0; number + 1 < text.source.offsets.size(); ++number) {
    sentence.Load(text, number);
    const WordCosts costs = lexicon.Costs(sentence.source, sentence.target, sentence.links);
    sentence.ForEachPair([&](Range from, Range to) {
      int32_t*& end = ends[PartOf(Within(sentence.source, from), kSource, parts)];
      FetchForWriting(end);
      end = Write(sentence, costs, from, to, end);
    });
  }
  return run;
}

}  // namespace cascade::phrase
