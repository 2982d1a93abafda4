#include "phrase/extraction.h"

#include <numeric>

#include "support/error.h"

namespace cascade::phrase {
namespace {

std::vector<std::vector<int32_t>> ByWord(Links links, Side side, size_t words) {
  std::vector<std::vector<int32_t>> linked(words);
  for (size_t k = 0; k < links.size(); k += 2) {
    linked[links[k + side]].push_back(links[k + 1 - side]);
  }
  return linked;
}

}  // namespace

Span<int32_t> Rows::at(size_t i) const {
  if (i + 1 >= offsets.size() || offsets[i] < 0 || offsets[i] > offsets[i + 1] ||
      static_cast<size_t>(offsets[i + 1]) > items.size() / width) {
    throw DataError("a sentence is outside its corpus");
  }
  return items.subspan(width * offsets[i], width * (offsets[i + 1] - offsets[i]));
}

void Extractor::Add(const Rows& source, const Rows& target, const Rows& links, size_t begin,
                    size_t end) {
  for (size_t sentence = begin; sentence < end; ++sentence) {
    Load(source.at(sentence), target.at(sentence), links.at(sentence));
    for (size_t first = 0; first < source_.size(); ++first) ExtractFrom(first);
  }
}

void Extractor::Load(Words source, Words target, Links links) {
  source_ = source;
  target_ = target;
  links_ = links;
  first_link_.assign(source.size() + 1, 0);
  linked_.assign(target.size(), {});
  for (size_t k = 0; k < links.size(); k += 2) {
    const size_t i = links[k], j = links[k + 1];
    if (i >= source.size() || j >= target.size()) throw DataError("a link is outside its sentence");
    if (k > 0 && links[k] < links[k - 2]) throw DataError("the links are not sorted");
    first_link_[i + 1] += 2;
    linked_[j].Cover(i);
  }
  std::partial_sum(first_link_.begin(), first_link_.end(), first_link_.begin());
}

void Extractor::ExtractFrom(int first) {
  const int words = source_.size();
  Range target;
  for (Range source{first, first}; source.last < words && source.size() <= max_length_;
       ++source.last) {
    const size_t end = first_link_[source.last + 1];
    for (size_t k = first_link_[source.last]; k < end; k += 2) target.Cover(links_[k + 1]);
    if (target.empty()) continue;
    if (target.size() > max_length_) return;
    if (IsConsistent(source, target)) {
      CountWithUnlinked(source, target, {links_.data() + first_link_[first], links_.data() + end});
    }
  }
}

bool Extractor::IsConsistent(Range source, Range target) const {
  return std::all_of(
      linked_.begin() + target.first, linked_.begin() + target.last + 1,
      [&](Range linked) { return linked.first >= source.first && linked.last <= source.last; });
}

// The target phrase may take in any of the unlinked words beside it.
void Extractor::CountWithUnlinked(Range source, Range target, Links links) {
  const auto fits = [&](Range wider, int edge, int core_edge) {
    return wider.first >= 0 && static_cast<size_t>(wider.last) < target_.size() &&
           wider.size() <= max_length_ && (edge == core_edge || linked_[edge].empty());
  };
  const int32_t phrase = sources_.Number(source_.subspan(source.first, source.size()));
  for (Range left = target; fits(left, left.first, target.first); --left.first) {
    inner_links_.clear();
    for (size_t k = 0; k < links.size(); k += 2) {
      inner_links_.insert(inner_links_.end(), {links[k] - source.first, links[k + 1] - left.first});
    }
    const int32_t inner = link_sets_.Number(inner_links_);
    for (Range both = left; fits(both, both.last, target.last); ++both.last) {
      const int32_t translation = targets_.Number(target_.subspan(both.first, both.size()));
      CountOrientations(source, both, Count(phrase, translation, inner));
    }
  }
}

// The sentences' edges count as linked to each other.
bool Extractor::IsLinked(int source, int target) const {
  if (target < 0) return source < 0;
  if (static_cast<size_t>(target) == target_.size()) return source == int(source_.size());
  return linked_[target].first <= source && source <= linked_[target].last;
}

// By the links at the pair's corners (Koehn et al. 2005).
void Extractor::CountOrientations(Range source, Range target, PhrasePair& pair) const {
  const bool follows = IsLinked(source.first - 1, target.first - 1);
  const bool precedes = IsLinked(source.last + 1, target.last + 1);
  const bool follows_swapped = IsLinked(source.last + 1, target.first - 1);
  const bool precedes_swapped = IsLinked(source.first - 1, target.last + 1);
  pair.orientations[0] += follows && !follows_swapped;
  pair.orientations[1] += precedes && !precedes_swapped;
  pair.orientations[2] += follows_swapped && !follows;
  pair.orientations[3] += precedes_swapped && !precedes;
}

PhrasePair& Extractor::Count(int32_t source, int32_t target, int32_t links) {
  const auto [number, is_new] = pair_numbers_.Insert(Pack(source, target));
  if (is_new) pairs_.push_back({source, target, 0, kNone});
  PhrasePair& pair = pairs_[number];
  ++pair.count;
  int32_t found = pair.first_alignment;
  while (found != kNone && alignments_[found].links != links) found = alignments_[found].next;
  if (found == kNone) {
    alignments_.push_back({links, 0, pair.first_alignment});
    found = pair.first_alignment = alignments_.size() - 1;
  }
  ++alignments_[found].count;
  return pair;
}

Links Extractor::CommonestLinks(const PhrasePair& pair, Side side) const {
  const auto by_word = [&](const Alignment& alignment) {
    const Words words = side == kSource ? sources_[pair.source] : targets_[pair.target];
    return ByWord(link_sets_[alignment.links], side, words.size());
  };
  Alignment best = alignments_[pair.first_alignment];
  for (int32_t next = best.next; next != kNone; next = alignments_[next].next) {
    const Alignment& other = alignments_[next];
    if (other.count == best.count ? by_word(other) > by_word(best) : other.count > best.count) {
      best = other;
    }
  }
  return link_sets_[best.links];
}

}  // namespace cascade::phrase
