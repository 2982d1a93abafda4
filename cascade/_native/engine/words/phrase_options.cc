#include "engine/words/phrase_options.h"

#include <algorithm>
#include <tuple>

namespace cascade {
namespace {

// Past this the options are made anew, so that memory stays flat however long the input is.
constexpr size_t kMostRemembered = 1 << 18;
constexpr int32_t kEnding = -1;  // in place of a phrase's number

}  // namespace

PhraseOptions::PhraseOptions(const PhraseCascade& cascade, std::vector<Role> roles)
    : cascade_(cascade),
      is_oriented_(cascade.is_oriented()),
      walker_(cascade, std::move(roles)),
      scorers_(walker_.scorers()) {}

PhraseOptions::History PhraseOptions::Start() {
  History history{{}, NumberOf(walker_.Start())};
  for (size_t k = 0; k < scorers_.size(); ++k) history.states[k] = scorers_[k].start();
  return history;
}

float PhraseOptions::Finish(const History& history) {
  const auto finish = [&](const History& last, float cost) {
    for (size_t k = 0; k < scorers_.size(); ++k) cost += scorers_[k].Finish(last.states[k]);
    return cost;
  };
  if (!walker_.has_rewriters()) return finish(history, 0);
  float best = kInfinity;
  const Range endings = Away(kEnding, OptionWalker::kEndOfInput, history.context);
  for (uint32_t k = endings.first; k < endings.last; ++k) {
    History last = history;
    const float cost = options_[k].cost + Score(options_[k], last);
    best = std::min(best, finish(last, cost));
  }
  return best;
}

void PhraseOptions::Forget() {
  walker_.SetLimits(entries_, width_);
  phrases_.Clear();
  pairs_.Clear();
  contexts_.Clear();
  contexts_.Number({walker_.home().data(), walker_.home().size()});
  copies_ = 0;
  at_home_.clear();
  away_.clear();
  options_.clear();
  tokens_.clear();
  turns_.assign(!is_oriented_, {});
}

void PhraseOptions::Prepare(std::vector<PhraseLattice::Phrase>& phrases, size_t entries,
                            float width) {
  const size_t remembered = options_.size() + at_home_.size() + away_.size();
  if (entries != entries_ || width != width_ || remembered > kMostRemembered) {
    entries_ = entries;
    width_ = width;
    Forget();
  }
  novel_.clear();
  for (PhraseLattice::Phrase& phrase : phrases) {
    const auto [number, is_new] = phrases_.Insert(KeyOf(phrase.word));
    phrase.options = number;
    if (is_new) novel_.push_back(phrase.word);
  }
  walker_.Prepare(novel_);
  for (const Word phrase : novel_) at_home_.push_back(Compile(phrase, kHome, true));
  for (PhraseLattice::Phrase& phrase : phrases) {
    phrase.estimates = at_home_[phrase.options].estimates;
  }
}

// An unknown word is known by the table that it comes from, unless that is an input's own.
uint64_t PhraseOptions::KeyOf(Word phrase) {
  const Component& reader = cascade_.back()[0];
  const Label label = reader.InputLabel(phrase);
  if (label != reader.fst().inputs()->unknown()) return Pack(0, label);
  const Cascade& front = cascade_.front();
  for (int i = 0; i < front.size(); ++i) {
    if (phrase.table == front[i].fst().outputs().get()) return Pack(2 + i, phrase.label);
  }
  return Pack(1, ++copies_);
}

PhraseOptions::Range PhraseOptions::Away(int32_t number, Word phrase, int32_t context) {
  const auto [pair, is_new] = pairs_.Insert(Pack(number, context));
  if (is_new) away_.push_back(Compile(phrase, context, false));
  return away_[pair];
}

// An entry that has no path at home may have one elsewhere, so the estimates count its jumps.
PhraseOptions::Range PhraseOptions::Compile(Word phrase, int32_t context, bool is_estimated) {
  Range range{uint32_t(options_.size()), 0, {kInfinity, kInfinity, kInfinity}};
  const auto estimate = [&](float cost, const Turns& turns) {
    for (int k = 0; k < kOrientations; ++k) {
      range.estimates[k] = std::min(range.estimates[k], cost + turns.previous[k]);
    }
  };
  walker_.WalkAll(phrase, StatesOf(context), is_estimated, [&](const OptionWalker::Walk& walk) {
    walk.has_jumped ? estimate(walk.cost + walk.scored, TurnsAt(walk.row)) : AddOption(walk);
  });
  range.last = options_.size();
  std::sort(options_.begin() + range.first, options_.end(), [](const Option& a, const Option& b) {
    return std::tie(a.estimate, a.row, a.context, a.first_tokens) <
           std::tie(b.estimate, b.row, b.context, b.first_tokens);
  });
  for (uint32_t k = range.first; k < range.last; ++k) {
    if (is_oriented_) turns_.push_back(TurnsAt(options_[k].row));
    estimate(options_[k].estimate, TurnsOf(k));
  }
  return range;
}

void PhraseOptions::AddOption(const OptionWalker::Walk& walk) {
  Option option{walk.cost, walk.cost, walk.row, NumberOf(walk.context), {uint32_t(tokens_.size())}};
  for (size_t k = 0; k < scorers_.size(); ++k) {
    for (const auto [label, target, cost] : walker_.TokensOf(k)) {
      tokens_.push_back({label, target, cost});
    }
    float rest = 0;
    for (size_t t = tokens_.size(); t-- > option.first_tokens[k];) {
      rest += std::exchange(tokens_[t].rest, rest);
    }
    option.estimate += rest;
    option.first_tokens[k + 1] = tokens_.size();
  }
  options_.push_back(option);
}

PhraseOptions::Turns PhraseOptions::TurnsAt(uint32_t row) const {
  Turns turns{};
  if (!is_oriented_ || row == OptionWalker::kNoRow) return turns;
  for (int guess = 0; guess < kGuesses; ++guess) {
    turns.next[guess] = cascade_.Exchange(row, kNext, guess);
    if (guess != kEnd) turns.previous[guess] = cascade_.Exchange(row, kPrevious, guess);
  }
  return turns;
}

int32_t PhraseOptions::NumberOf(const OptionWalker::Context& states) {
  return states == walker_.home() ? kHome : contexts_.Number({states.data(), states.size()});
}

OptionWalker::Context PhraseOptions::StatesOf(int32_t context) const {
  OptionWalker::Context states;
  std::copy_n(contexts_[context].begin(), states.size(), states.begin());
  return states;
}

}  // namespace cascade
