#include "engine/words/phrase_search.h"

#include <algorithm>
#include <cmath>

namespace cascade {
namespace {

// How many translations a phrase has, and how many are tried for a stack, go by the beam's size.
size_t MostOptions(size_t size) { return 2 * size + 6; }
// Only its width limits the tries of a large beam.
size_t MostTries(size_t size) { return size < kLargeBeam ? 6 * size + 2 : SIZE_MAX; }

// The best paths pass most of a lattice's stacks by. The nearer a stack's best candidate is to the
// beam's edge, the fewer hypotheses it keeps.
size_t RoomBelow(Beam beam, float margin) {
  const double share = margin > 0 ? std::min(margin / beam.width, 1.0f) : 0;
  return std::max<size_t>(1, std::ceil(beam.size * std::pow(share, 4)));
}

constexpr size_t kFewestRetaken = 16;

constexpr auto kIsWorse = [](const Agenda::Candidate& a, const Agenda::Candidate& b) {
  return a.outlook > b.outlook;
};

}  // namespace

PhraseSearch::PhraseSearch(const PhraseCascade& cascade, std::vector<Role> roles,
                           Interrupt interrupt)
    : WordSearch(cascade.components()),
      cascade_(cascade),
      is_deferring_(static_cast<int>(roles.size()) < cascade.back().size()),
      is_oriented_(cascade.is_oriented()),
      interrupt_(std::move(interrupt)),
      finder_(cascade, interrupt_),
      options_(cascade, std::move(roles)),
      permutations_(lattice_, cascade.limits(), cascade.jump_cost(), is_oriented_),
      agenda_(permutations_),
      composition_(cascade.back(), Composition::Chains::kInOneMove, interrupt_),
      stacks_(cascade.back(), composition_, cascade.first_of_back()) {}

const Trellis* PhraseSearch::Search(const Component& input, Beam beam,
                                    std::optional<float> lattice_width) {
  if (!Explore(input, beam, lattice_width.has_value())) return nullptr;
  lattice_width ? KeepGoodLinks(*lattice_width) : KeepBestLinks();
  return Retake(lattice_width.has_value());
}

bool PhraseSearch::BestWords(const Component& input, Beam beam, std::vector<Word>& words) {
  if (!Explore(input, beam, false)) return false;
  KeepBestLinks();
  if (!is_deferring_ && Write(words)) return true;
  words.clear();
  return WordsOf(input, Retake(false), words);
}

// False if it takes the second pass to choose among the rewriters' paths.
bool PhraseSearch::Write(std::vector<Word>& words) {
  return std::all_of(links_.begin(), links_.end(), [&](const Link& link) {
    const bool ends = link.option == kNone;
    const Word phrase = ends ? OptionWalker::kEndOfInput : permutations_.arc(link.arc).phrase->word;
    const uint32_t row = ends ? OptionWalker::kNoRow : options_[link.option].row;
    return options_.Write(phrase, nodes_[link.source].history.context, row, words);
  });
}

bool PhraseSearch::Explore(const Component& input, Beam beam, bool keep_all_links) {
  if (!finder_.Find(input, beam, lattice_)) return false;
  options_.Prepare(lattice_.found(), MostOptions(beam.size), (1 + kHopeShare) * beam.width);
  lattice_.Prune(beam.width);
  permutations_.Start();

  beam_ = beam;
  has_branches_ = input.fst().arcs().size() >= input.fst().states().size();
  keep_all_links_ = keep_all_links;
  links_.clear();
  const int32_t start = PlaceOf(Permutations::kStart, kMonotone);
  nodes_.assign(1, {start, options_.Start(), 0, {kNone, 0, 0, 0, kNone}});
  agenda_.Start(lattice_.size(), beam.width);
  agenda_.Propose(0, start, 0);
  for (size_t progress = 1; progress <= agenda_.furthest(); ++progress) Fill(progress);
  return Finish();
}

void PhraseSearch::Fill(size_t progress) {
  std::vector<Candidate>& heap = agenda_.candidates(progress);
  if (heap.empty()) return;
  const float ceiling = agenda_.Ceiling(progress), hope = kHopeShare * beam_.width;
  std::make_heap(heap.begin(), heap.end(), kIsWorse);
  room_ = has_branches_ ? RoomBelow(beam_, ceiling - heap[0].outlook) : beam_.size;
  numbers_.Clear();
  first_node_ = nodes_.size();
  new_nodes_ = 0;
  limit_ = kInfinity;
  for (size_t tries = MostTries(room_); tries > 0 && !heap.empty();) {
    if (heap[0].outlook > std::min(limit_ + hope, ceiling)) break;
    interrupt_.Poll();
    std::pop_heap(heap.begin(), heap.end(), kIsWorse);
    Candidate& candidate = heap.back();
    const Permutations::Arc& arc = permutations_.arc(candidate.arc);
    const PhraseOptions::Range range =
        options_.Of(*arc.phrase, nodes_[candidate.node].history.context);
    if (candidate.option == 0 && range.first < range.last) {  // it was estimated at home
      candidate.outlook +=
          range.estimates[arc.orientation] - arc.phrase->estimates[arc.orientation];
    }
    const uint32_t option = range.first + candidate.option++;
    if (option < range.last) Try(candidate, option), --tries;
    if (option + 1 >= range.last) {
      heap.pop_back();
    } else {
      candidate.outlook += options_[option + 1].estimate - options_[option].estimate;
      std::push_heap(heap.begin(), heap.end(), kIsWorse);
    }
  }
  Tighten();
  for (size_t node = first_node_; node < nodes_.size(); ++node) {
    if (nodes_[node].outlook() > limit_) continue;
    agenda_.Propose(node, nodes_[node].place, nodes_[node].best.cost);
  }
}

void PhraseSearch::Try(const Candidate& candidate, uint32_t number) {
  const Option& option = options_[number];
  const Node& source = nodes_[candidate.node];
  const Permutations::Arc& arc = permutations_.arc(candidate.arc);
  const PhraseOptions::Turns turns = options_.TurnsOf(number);
  History history = source.history;
  const float cost = source.best.cost + arc.phrase->cost + cascade_.jump_cost() * arc.jump +
                     option.cost + turns.previous[arc.orientation] +
                     options_.Score(option, history);
  const int32_t state = permutations_.Target(StateAt(source.place), candidate.arc);
  for (int guess = 0; guess < kGuesses; ++guess) {
    float future = permutations_.state(state).outlooks[guess];
    if (future == kInfinity) continue;
    if (guess == kEnd) future += options_.Finish(history);
    const Link link{candidate.node, kNone, cost + turns.next[guess], candidate.arc,
                    int32_t(number)};
    const float outlook = link.cost + future;
    if (outlook <= limit_ && outlook < kInfinity) Add(PlaceOf(state, guess), history, future, link);
  }
}

void PhraseSearch::Add(int32_t place, const History& history, float future, Link link) {
  // Two hypotheses with one hash are told apart by trying the next key.
  const auto& [first, second, third, fourth] = history.states;
  uint64_t key = Mix(Mix(Pack(fourth, history.context)) + Pack(second, third)) + Pack(place, first);
  for (;; ++key) {
    const auto [number, is_new] = numbers_.Insert(key);
    link.target = first_node_ + number;
    if (is_new) {
      nodes_.push_back({place, history, future, link});
      if (++new_nodes_ > room_) Tighten();
      break;
    }
    Node& node = nodes_[link.target];
    if (node.place != place || !(node.history == history)) continue;
    if (link.cost < node.best.cost) node.best = link;
    break;
  }
  if (keep_all_links_) links_.push_back(link);
  limit_ = std::min(limit_, link.cost + future + beam_.width);
}

void PhraseSearch::Tighten() {
  new_nodes_ = room_ / 2;
  if (nodes_.size() - first_node_ <= room_) return;
  costs_.clear();
  for (size_t node = first_node_; node < nodes_.size(); ++node) {
    if (nodes_[node].outlook() <= limit_) costs_.push_back(nodes_[node].outlook());
  }
  if (costs_.size() <= room_) return;
  std::nth_element(costs_.begin(), costs_.begin() + room_ - 1, costs_.end());
  limit_ = costs_[room_ - 1];
}

bool PhraseSearch::Finish() {
  const int32_t end = nodes_.size();
  Link best{kNone, end, kInfinity, 0, kNone};
  for (const int32_t source : agenda_.complete()) {
    const Node& node = nodes_[source];
    const float ending = permutations_.Ending(StateAt(node.place)).cost;
    const Link link{source, end, node.best.cost + ending + options_.Finish(node.history), 0, kNone};
    if (link.cost < best.cost) best = link;
    if (keep_all_links_) links_.push_back(link);
  }
  nodes_.push_back({0, {}, 0, best});
  return std::isfinite(best.cost);  // minus infinity would leave no link within any width
}

void PhraseSearch::KeepBestLinks() {
  links_.clear();
  for (int32_t node = nodes_.size() - 1; node != 0; node = nodes_[node].best.source) {
    links_.push_back(nodes_[node].best);
  }
  std::reverse(links_.begin(), links_.end());
}

// A link's loss is what the best path through it costs more than the best of all. It is exactly
// that of its target for a best link, so rounding never cuts a kept link off from the start.
void PhraseSearch::KeepGoodLinks(float width) {
  std::vector<float>& losses = costs_;
  losses.assign(nodes_.size(), kInfinity);
  losses.back() = 0;
  auto kept = links_.end();
  for (auto link = links_.rbegin(); link != links_.rend(); ++link) {
    const float loss = link->cost - nodes_[link->target].best.cost + losses[link->target];
    if (!(loss <= width && loss < kInfinity)) continue;
    losses[link->source] = std::min(losses[link->source], loss);
    *--kept = *link;
  }
  links_.erase(links_.begin(), kept);
  std::stable_sort(links_.begin(), links_.end(),
                   [](const Link& a, const Link& b) { return a.target < b.target; });
}

const Trellis* PhraseSearch::Retake(bool keep_all_links) {
  if (retaken_.size() < nodes_.size()) retaken_.resize(nodes_.size());
  stacks_.Start({beam_.width, std::max(beam_.size, kFewestRetaken)}, keep_all_links);
  stacks_.Open();
  stacks_.AddStart(0);
  retaken_[0] = stacks_.Close();
  stacks_.Open();
  auto link = links_.begin();
  for (; link->option != kNone; ++link) {
    const Permutations::Arc& arc = permutations_.arc(link->arc);
    const uint32_t row = options_[link->option].row;
    const Fst& table = cascade_.back()[cascade_.table()].fst();
    const Arc* entry = row == OptionWalker::kNoRow ? nullptr : &table.arcs()[row];
    lattice_.AssignSteps(*arc.phrase, steps_);
    if (arc.jump) steps_.push_back(cascade_.Jump(arc.jump));
    float cost = arc.phrase->cost + cascade_.jump_cost() * arc.jump;
    if (is_oriented_ && entry) {
      cost += cascade_.Exchange(row, kPrevious, arc.orientation, &steps_);
      cost += cascade_.Exchange(row, kNext, GuessAt(nodes_[link->target].place), &steps_);
    }
    for (const int32_t node : retaken_[link->source]) {
      stacks_.Take({node, steps_}, arc.phrase->word, cascade_.table(), entry, cost);
    }
    if (link[1].target == link->target) continue;
    retaken_[link->target] = stacks_.Close();
    stacks_.Open();
  }
  stacks_.OpenEnd();
  for (; link != links_.end(); ++link) {
    const PhraseLattice::Stretch ending = permutations_.Ending(StateAt(nodes_[link->source].place));
    lattice_.AssignSteps(ending, steps_);
    for (const int32_t node : retaken_[link->source]) stacks_.Finish({node, steps_}, ending.cost);
  }
  return stacks_.HasPath() ? &stacks_.trellis() : nullptr;
}

}  // namespace cascade
