#include "engine/words/phrase_options.h"

#include <algorithm>
#include <tuple>

namespace cascade {
namespace {

// Past this the options are made anew, so that memory stays flat however long the input is.
constexpr size_t kMostRemembered = 1 << 18;

}  // namespace

bool PhraseOptions::Fits(Span<Component> back) {
  if (back.empty() || !back[0].fst().shape().is_table) return false;
  size_t scorers = 0;
  for (const Component& component : back.subspan(1, back.size() - 1)) {
    const Shape& shape = component.fst().shape();
    if (component.is_oriented() || !(shape.is_speller || shape.is_scorer)) return false;
    scorers += !shape.is_speller;
  }
  return scorers <= kMostScorers;
}

PhraseOptions::PhraseOptions(const PhraseCascade& cascade, int size)
    : cascade_(cascade),
      back_(cascade.back()),
      size_(size),
      is_oriented_(cascade.oriented() == 0),
      scorer_of_(size, -1) {
  for (int i = 1; i < size; ++i) {
    if (back_[i].fst().shape().is_speller) continue;
    scorer_of_[i] = scorers_.size();
    scorers_.emplace_back(back_[i]);
  }
}

PhraseOptions::Histories PhraseOptions::Start() const {
  Histories histories{};
  for (size_t k = 0; k < scorers_.size(); ++k) histories[k] = scorers_[k].start();
  return histories;
}

float PhraseOptions::Finish(const Histories& histories) const {
  float cost = 0;
  for (size_t k = 0; k < scorers_.size(); ++k) cost += scorers_[k].Finish(histories[k]);
  return cost;
}

void PhraseOptions::Forget() {
  phrases_.Clear();
  copies_ = 0;
  ranges_.clear();
  options_.clear();
  tokens_.clear();
  turns_.assign(!is_oriented_, {});
}

// The graphs are far larger than the processor's caches. So each stage runs over all the new
// phrases, and asks for what the next will read.
void PhraseOptions::Prepare(std::vector<PhraseLattice::Phrase>& phrases, size_t limit) {
  if (std::exchange(limit_, limit) != limit || options_.size() + ranges_.size() > kMostRemembered) {
    Forget();
  }
  const Component& table = back_[0];
  novel_.clear();
  for (PhraseLattice::Phrase& phrase : phrases) {
    const Label label = table.InputLabel(phrase.word);
    // A word that is copied from elsewhere has options of its own each time.
    const bool is_copy = label == table.fst().inputs()->unknown();
    const auto [number, is_new] = phrases_.Insert(Pack(is_copy ? ++copies_ : 0, label));
    phrase.options = number;
    if (!is_new) continue;
    const Span<Arc> arcs = label == kNoLabel ? Span<Arc>() : table.fst().ArcsReading(0, label);
    novel_.push_back({phrase.word, arcs, 0});
    if (!arcs.empty()) table.Prefetch(arcs[0]);
  }
  entries_.clear();
  for (Novel& novel : novel_) {
    Choose(novel.arcs);
    novel.last_entry = entries_.size();
  }
  if (size_ > 1 && scorer_of_[1] < 0) {
    const Fst& speller = back_[1].fst();
    for (int depth = 0; depth < 2; ++depth) {
      for (const Entry& entry : entries_) {
        const Label label = back_[1].InputLabel(table.Output(*entry.arc, {}));
        speller.PrefetchSpelling(label, depth);
      }
    }
  }
  const Entry* first = entries_.data();
  for (const Novel& novel : novel_) {
    const Entry* last = entries_.data() + novel.last_entry;
    Compile(novel.word, {std::exchange(first, last), last});
  }
  for (PhraseLattice::Phrase& phrase : phrases) {
    phrase.estimates = ranges_[phrase.options].estimates;
  }
}

void PhraseOptions::Choose(Span<Arc> arcs) {
  const size_t first = entries_.size();
  for (const Arc& arc : arcs) entries_.push_back({back_[0].Cost(arc), &arc});
  if (arcs.size() <= limit_) return;
  const auto is_lost = [](const Entry& entry) { return !(entry.cost < kInfinity); };
  entries_.erase(std::remove_if(entries_.begin() + first, entries_.end(), is_lost), entries_.end());
  const auto last = entries_.begin() + std::min(first + limit_, entries_.size());
  std::nth_element(entries_.begin() + first, last, entries_.end(), [](Entry a, Entry b) {
    return std::tie(a.cost, a.arc) < std::tie(b.cost, b.arc);
  });
  entries_.erase(last, entries_.end());
}

void PhraseOptions::Compile(Word phrase, Span<Entry> entries) {
  Range range{uint32_t(options_.size()), 0, {kInfinity, kInfinity, kInfinity}};
  for (const Entry& entry : entries) AddOption(phrase, entry);
  range.last = options_.size();
  std::sort(options_.begin() + range.first, options_.end(), [](const Option& a, const Option& b) {
    return std::tie(a.estimate, a.row) < std::tie(b.estimate, b.row);
  });
  for (uint32_t k = range.first; k < range.last; ++k) {
    if (is_oriented_) {
      Turns& turns = turns_.emplace_back();
      for (int guess = 0; guess < kGuesses; ++guess) {
        turns.next[guess] = cascade_.Exchange(0, options_[k].row, kNext, guess);
        if (guess == kEnd) break;
        turns.previous[guess] = cascade_.Exchange(0, options_[k].row, kPrevious, guess);
      }
    }
    for (int orientation = 0; orientation < kOrientations; ++orientation) {
      const float estimate = options_[k].estimate + TurnsOf(options_[k]).previous[orientation];
      range.estimates[orientation] = std::min(range.estimates[orientation], estimate);
    }
  }
  ranges_.push_back(range);
}

void PhraseOptions::AddOption(Word phrase, const Entry& entry) {
  if (!Spell(phrase, *entry.arc)) return;
  Option option{entry.cost + cost_, entry.cost + cost_, back_[0].fst().Row(*entry.arc), {}};
  option.first_tokens[0] = tokens_.size();
  for (size_t k = 0; k < scorers_.size(); ++k) {
    StateId q = scorers_[k].root();
    for (const Label label : read_[k]) {
      const Scorer::Scored scored = scorers_[k].Read(q, label);
      tokens_.push_back({label, q = scored.target, scored.cost});
    }
    float rest = 0;
    for (size_t t = tokens_.size(); t-- > option.first_tokens[k];) {
      rest += std::exchange(tokens_[t].rest, rest);
    }
    option.estimate += rest;
    option.first_tokens[k + 1] = tokens_.size();
  }
  if (option.estimate < kInfinity) options_.push_back(option);
}

void PhraseOptions::Write(Word phrase, const Option& option, std::vector<Word>& words) {
  Spell(phrase, back_[0].fst().arcs()[option.row]);
  words.insert(words.end(), written_.begin(), written_.end());
}

// False if some component cannot read what the entry writes.
bool PhraseOptions::Spell(Word phrase, const Arc& entry) {
  cost_ = 0;
  for (auto& labels : read_) labels.clear();
  written_.clear();
  return entry.olabel == kEpsilon || Pass(1, back_[0].Output(entry, phrase));
}

bool PhraseOptions::Pass(int i, Word word) {
  if (i == size_) return written_.push_back(word), true;
  const Component& component = back_[i];
  const Fst& fst = component.fst();
  const Label label = component.InputLabel(word);
  if (label == kNoLabel) return false;
  if (const int k = scorer_of_[i]; k >= 0) {
    if (!scorers_[k].IsPassing(label)) read_[k].push_back(label);
    const Arc& arc = *fst.FirstReading(scorers_[k].root(), label);
    return arc.olabel == kEpsilon || Pass(i + 1, component.Output(arc, word));
  }
  const Arc* arc = fst.FirstReading(0, label);
  for (size_t left = fst.states().size(); arc && left > 0; --left) {
    cost_ += component.Cost(*arc);
    if (arc->olabel != kEpsilon && !Pass(i + 1, component.Output(*arc, word))) return false;
    if (arc->target == 0) return true;
    arc = &fst.OnlyArc(arc->target);
  }
  return false;
}

}  // namespace cascade
