#include "engine/words/option_walker.h"

#include <algorithm>
#include <tuple>

#include "engine/paths/beam.h"

namespace cascade {
namespace {

// Epsilon arcs may form cycles, so a walk has limits.
constexpr uint32_t kLongestWalk = 1 << 14, kDeepestFork = 500;
size_t MostInsertions(size_t entries) { return std::min<size_t>(2 + entries / 16, 12); }
int64_t MostForks(size_t entries) { return 4 * entries; }

bool IsForced(const Fst& fst, StateId q) {
  return fst.Arcs(q).size() == 1 && fst.MustTakeEpsilon(q);
}

// Where most arcs for unknown words lead or, if there are none, most arcs.
StateId HomeOf(const Fst& fst) {
  std::vector<std::pair<int32_t, int32_t>> votes(fst.states().size());
  for (const Arc& arc : fst.arcs()) {
    if (arc.ilabel == kEpsilon || fst.IsFailure(arc)) continue;
    votes[arc.target].first += arc.ilabel == fst.inputs()->unknown();
    ++votes[arc.target].second;
  }
  StateId q = std::max_element(votes.begin(), votes.end()) - votes.begin();
  for (size_t left = votes.size(); left > 0 && IsForced(fst, q); --left) q = fst.Arcs(q)[0].target;
  return q;
}

std::vector<const Arc*> CheapestArcs(const Component& component) {
  std::vector<const Arc*> cheapest(component.fst().inputs()->size());
  for (const Arc& arc : component.fst().arcs()) {
    const Arc*& known = cheapest[arc.ilabel];
    if (!known || component.Cost(arc) < component.Cost(*known)) known = &arc;
  }
  return cheapest;
}

}  // namespace

OptionWalker::OptionWalker(const PhraseCascade& cascade, std::vector<Role> roles)
    : back_(cascade.back()),
      roles_(std::move(roles)),
      table_(cascade.table()),
      slots_(roles_.size(), -1) {
  const auto size = [&](int i) { return back_[i].fst().states().size(); };
  for (int i = 0; i < static_cast<int>(roles_.size()); ++i) {
    if (roles_[i] == Role::kScorer) {
      slots_[i] = scorers_.size();
      scorers_.emplace_back(back_[i]);
    } else if (roles_[i] == Role::kRewriter) {
      slots_[i] = rewriters_.size();
      rewriters_.push_back(i);
      home_.at(slots_[i]) = HomeOf(back_[i].fst());
      anywhere_.push_back(CheapestArcs(back_[i]));
    } else if (roles_[i] == Role::kSpeller && i > table_) {
      if (speller_ < 0 || size(i) > size(speller_)) speller_ = i;
    }
  }
}

OptionWalker::Context OptionWalker::Start() const {
  Context context{};
  for (const int i : rewriters_) context[slots_[i]] = back_[i].fst().start();
  return context;
}

void OptionWalker::SetLimits(size_t entries, float width) {
  most_entries_ = entries;
  width_ = width;
  chosen_.Clear();
  ranges_.clear();
  entries_.clear();
}

// The graphs are far larger than the processor's caches. So each stage runs over all the phrases,
// and asks for what the next will read. It supposes that the rewriters change nothing.
void OptionWalker::Prepare(Span<Word> phrases) {
  const Component& table = back_[table_];
  for (const Word phrase : phrases) {
    const Label label = table.InputLabel(phrase);
    const Span<Arc> arcs = label == kNoLabel ? Span<Arc>() : table.fst().ArcsReading(0, label);
    if (!arcs.empty()) table.Prefetch(arcs[0]);
  }
  const size_t first = entries_.size();
  for (const Word phrase : phrases) {
    if (const Label label = table.InputLabel(phrase); label != kNoLabel) Choose(label);
  }
  for (int depth = 0; speller_ >= 0 && depth < 2; ++depth) {
    const Component& speller = back_[speller_];
    for (size_t k = first; k < entries_.size(); ++k) {
      speller.fst().PrefetchSpelling(speller.InputLabel(table.Output(*entries_[k].arc, {})), depth);
    }
  }
}

OptionWalker::Range OptionWalker::Choose(Label label) {
  const auto [number, is_new] = chosen_.Insert(label);
  if (!is_new) return ranges_[number];
  const Component& table = back_[table_];
  const size_t first = entries_.size();
  for (const Arc& arc : table.fst().ArcsReading(0, label)) {
    if (const float cost = table.Cost(arc); cost < kInfinity) entries_.push_back({cost, &arc});
  }
  const auto is_cheaper = [](Entry a, Entry b) {
    return std::tie(a.cost, a.arc) < std::tie(b.cost, b.arc);
  };
  if (entries_.size() > first + most_entries_) {
    const auto last = entries_.begin() + first + most_entries_;
    std::nth_element(entries_.begin() + first, last, entries_.end(), is_cheaper);
    entries_.erase(last, entries_.end());
  }
  // The sooner the best is met, the fewer paths are followed.
  if (has_rewriters()) std::sort(entries_.begin() + first, entries_.end(), is_cheaper);
  return ranges_.emplace_back(Range{uint32_t(first), uint32_t(entries_.size())});
}

void OptionWalker::WalkAll(Word phrase, const Context& context, bool may_jump,
                           const Arrival& arrival) {
  arrival_ = &arrival;
  may_jump_ = may_jump && has_rewriters();
  best_ = kInfinity;
  tasks_.clear();
  const Walk start{context};
  const auto walk = [&](bool is_jumping) {
    if (seen_.size() > 0) seen_.Clear(), seen_costs_.clear();
    is_jumping_ = is_jumping;
    has_arrived_ = false;
    forks_left_ = MostForks(most_entries_);
    Restore(start);
    Go(start, 0, phrase);
  };
  walk(false);
  if (may_jump_ && best_ == kInfinity && rewriters_[0] < table_) walk(true);
}

bool OptionWalker::Write(Word phrase, const Context& context, uint32_t row,
                         std::vector<Word>& words) {
  int paths = 0;
  only_row_ = &row;
  WalkAll(phrase, context, false, [&](const Walk& walk) {
    if (walk.row != row) return;
    if (++paths == 1) words.insert(words.end(), written_.begin(), written_.end());
    if (paths > 1) forks_left_ = 0;
  });
  only_row_ = nullptr;
  return paths == 1;
}

// Component i is to read the word. Returns when all the paths from here have been followed.
void OptionWalker::Go(Walk walk, int i, Word word) {
  for (const int size = roles_.size();; ++i) {
    if (i == size && word.label > kEpsilon) written_.push_back(word), ++walk.written;
    if (i == size || word.label == kEpsilon) {
      if (walk.task < 0) return Arrive(walk);
      if (++walk.length > kLongestWalk) return;
      const Task task = tasks_[walk.task];
      walk.task = task.next;
      i = task.component;
      word = task.word;
      if (word.label == kEpsilon) {
        const Fst& fst = back_[i].fst();
        const bool spells = roles_[i] == Role::kSpeller;
        word = Take(walk, i, spells ? fst.OnlyArc(task.state) : fst.Arcs(task.state)[0], {});
        continue;
      }
    }
    const Role role = roles_[i];
    const Fst& fst = back_[i].fst();
    const bool is_end = word.label == kNoLabel;
    const Label label = is_end ? kNoLabel : back_[i].InputLabel(word);
    if (label == kNoLabel && !is_end) return;
    if (role == Role::kRewriter) {
      float backoff = 0;
      const Span<Arc> arcs = is_end ? Span<Arc>() : Reading(walk, i, label, backoff);
      if (arcs.size() != 1 || !fst.EpsilonArcs(walk.context[slots_[i]]).empty()) {
        return Fork(walk, i, word, arcs, backoff);
      }
      walk.cost += backoff;
      word = Take(walk, i, arcs[0], word);
    } else if (is_end) {
      walk.carrier = -1;
    } else if (role == Role::kScorer) {
      word = Score(walk, i, label, word);
    } else if (role == Role::kSpeller) {
      const Arc* arc = fst.FirstReading(0, label);
      if (!arc) return;
      word = Take(walk, i, *arc, word);
    } else if (role == Role::kTable) {
      return Translate(walk, i, label, word);
    } else {
      const Span<Arc> arcs = fst.ArcsReading(fst.RootOf(fst.start()), label);
      if (arcs.size() != 1) return Fork(walk, i, word, arcs, 0);
      word = Take(walk, i, arcs[0], word);
    }
  }
}

// Of a speller, a rewriter or a late component. `word` is the one that it has to read, if any.
inline Word OptionWalker::Take(Walk& walk, int i, const Arc& arc, Word word) {
  const Component& component = back_[i];
  if (roles_[i] == Role::kLate) return component.Output(arc, word);
  walk.cost += component.Cost(arc);
  bool is_forced = arc.target != 0;
  if (roles_[i] == Role::kRewriter) {
    walk.context[slots_[i]] = arc.target;
    is_forced = IsForced(component.fst(), arc.target);
  }
  const bool waits = arc.ilabel == kEpsilon && word.label != kEpsilon;
  if (waits || is_forced) {
    tasks_.push_back({i, walk.task, arc.target, waits ? word : Word{}});
    walk.task = tasks_.size() - 1;
  }
  if (walk.carrier == i && !waits) walk.carrier = arc.olabel ? i + 1 : is_forced ? i : -1;
  return component.Output(arc, word);
}

inline Word OptionWalker::Score(Walk& walk, int i, Label label, Word word) {
  Scorer& scorer = scorers_[slots_[i]];
  if (!scorer.IsPassing(label)) {
    std::vector<Token>& tokens = tokens_[slots_[i]];
    const auto [cost, target] =
        scorer.Read(tokens.empty() ? scorer.root() : tokens.back().target, label);
    tokens.push_back({label, target, cost});
    ++walk.tokens[slots_[i]];
    walk.scored += cost;
  }
  const Arc& arc = *back_[i].fst().FirstReading(scorer.root(), label);
  if (walk.carrier == i) walk.carrier = arc.olabel ? i + 1 : -1;
  return back_[i].Output(arc, word);
}

// Each entry for the phrase itself has its own allowance of forks, and is given at least one path.
void OptionWalker::Translate(const Walk& walk, int i, Label label, Word word) {
  const Component& table = back_[i];
  const bool is_own = walk.carrier == i;
  for (auto [k, last] = Choose(label); k < last; ++k) {
    const auto [cost, arc] = entries_[k];
    const uint32_t row = table.fst().Row(*arc);
    if (is_own && only_row_ && row != *only_row_) continue;
    if ((!is_own || walk.insertions) && !IsWorthwhile(walk, cost)) continue;
    Walk next = walk;
    next.cost += cost;
    Restore(walk);
    if (!is_own) {
      ++next.forks;
      Go(next, i + 1, table.Output(*arc, word));
      continue;
    }
    next.row = row;
    next.carrier = -1;
    const int64_t forks_left = std::exchange(forks_left_, MostForks(most_entries_));
    const bool had_arrived = std::exchange(has_arrived_, false);
    Go(next, i + 1, table.Output(*arc, word));
    if (may_jump_ && !has_arrived_ && !std::exchange(is_jumping_, true)) {
      Restore(walk);
      Go(next, i + 1, table.Output(*arc, word));
      is_jumping_ = false;
    }
    forks_left_ = forks_left;
    has_arrived_ |= had_arrived;
  }
}

Span<Arc> OptionWalker::Reading(Walk& walk, int i, Label label, float& backoff) const {
  const Fst& fst = back_[i].fst();
  for (StateId q = walk.context[slots_[i]];;) {
    if (const Span<Arc> arcs = fst.ArcsReading(q, label); !arcs.empty()) return arcs;
    const Arc* failure = fst.FailureArc(q);
    if (!failure) break;
    backoff += back_[i].Cost(*failure);
    q = failure->target;
  }
  const Arc* elsewhere = is_jumping_ ? anywhere_[slots_[i]][label] : nullptr;
  walk.has_jumped |= elsewhere != nullptr;
  return {elsewhere, elsewhere ? size_t{1} : 0};
}

void OptionWalker::Fork(const Walk& walk, int i, Word word, Span<Arc> reading, float backoff) {
  const Component& component = back_[i];
  const bool is_rewriter = roles_[i] == Role::kRewriter, is_end = word.label == kNoLabel;
  const StateId q = is_rewriter ? walk.context[slots_[i]] : kNoState;
  const Span<Arc> epsilons = is_rewriter ? component.fst().EpsilonArcs(q) : Span<Arc>();
  if (reading.empty() && epsilons.empty() && !is_end) return;
  if (walk.forks > kDeepestFork || (walk.forks > 0 && !IsNew(walk, i, word))) return;
  if (is_end) {
    Walk next = walk;
    next.cost += component.FinalCostBehindFailures(q);
    next.carrier = -1;
    if (next.cost < kInfinity) Go(next, i + 1, word);
  }
  for (const Arc& arc : reading) Branch(walk, i, arc, word, backoff);
  for (const Arc& arc : epsilons) Branch(walk, i, arc, word, 0);
}

void OptionWalker::Branch(const Walk& walk, int i, const Arc& arc, Word word, float backoff) {
  if (!IsWorthwhile(walk, roles_[i] == Role::kLate ? 0 : backoff + back_[i].Cost(arc))) return;
  Walk next = walk;
  next.cost += backoff;
  ++next.forks;
  next.insertions += arc.ilabel == kEpsilon && arc.olabel != kEpsilon;
  if (next.insertions > MostInsertions(most_entries_) && has_arrived_) return;
  Restore(walk);
  const Word output = Take(next, i, arc, word);
  Go(next, i + 1, output);
}

bool OptionWalker::IsWorthwhile(const Walk& walk, float more) {
  if (--forks_left_ < -MostForks(most_entries_)) return false;
  return !has_arrived_ || (forks_left_ >= 0 && walk.cost + walk.scored + more <= best_ + width_);
}

// Paths that have parted may meet again, and differ in nothing that the search sees but their cost.
bool OptionWalker::IsNew(const Walk& walk, int i, Word word) {
  uint64_t key = Mix(Pack(walk.row, 2 * i + is_jumping_));
  const auto add = [&](uint64_t value) { key = Mix(key + value + 1); };
  const auto add_word = [&](Word word) { add(uintptr_t(word.table)), add(word.label); };
  add_word(word);
  add(walk.carrier);
  for (size_t k = 0; k < rewriters_.size(); ++k) add(walk.context[k]);
  for (int32_t k = walk.task; k >= 0; k = tasks_[k].next) {
    add(Pack(tasks_[k].component, tasks_[k].state)), add_word(tasks_[k].word);
  }
  for (size_t k = 0; k < scorers_.size(); ++k) {
    for (const Token& token : tokens_[k]) add(Pack(k, token.label));
  }
  for (size_t k = 0; only_row_ && k < written_.size(); ++k) add_word(written_[k]);
  const auto [number, is_new] = seen_.Insert(key);
  if (is_new) seen_costs_.push_back(kInfinity);
  if (!(walk.cost < seen_costs_[number] - kRounding)) return false;
  seen_costs_[number] = walk.cost;
  return true;
}

void OptionWalker::Restore(const Walk& walk) {
  for (size_t k = 0; k < scorers_.size(); ++k) tokens_[k].resize(walk.tokens[k]);
  written_.resize(walk.written);
}

void OptionWalker::Arrive(const Walk& walk) {
  const float estimate = walk.cost + walk.scored;
  if (!(estimate < kInfinity) || (walk.forks > 0 && !IsNew(walk, roles_.size(), {}))) return;
  has_arrived_ = true;
  if (!walk.has_jumped) best_ = std::min(best_, estimate);
  (*arrival_)(walk);
}

}  // namespace cascade
