#include "engine/words/phrase_search.h"

#include <algorithm>
#include <cmath>

namespace cascade {
namespace {

// How many translations a phrase has, and how many are tried for a stack, go by the beam's size.
size_t MostOptions(size_t size) { return 2 * size + 6; }
// A large beam is asked for to find the very best path, so only its width limits the tries.
size_t MostTries(size_t size) { return size < 200 ? 6 * size + 2 : SIZE_MAX; }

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

PhraseSearch::PhraseSearch(const PhraseCascade& cascade, int deferred, Interrupt interrupt)
    : WordSearch(cascade.components()),
      cascade_(cascade),
      deferred_(deferred),
      is_oriented_(cascade.oriented() == 0),
      interrupt_(std::move(interrupt)),
      finder_(cascade.front(), interrupt_),
      options_(cascade, cascade.back().size() - deferred),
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
  if (deferred_) return WordSearch::BestWords(input, beam, words);
  if (!Explore(input, beam, false)) return false;
  KeepBestLinks();
  for (const Link& link : links_) {
    if (link.option) options_.Write(permutations_.arc(link.arc).phrase->word, *link.option, words);
  }
  return true;
}

bool PhraseSearch::Explore(const Component& input, Beam beam, bool keep_all_links) {
  if (!finder_.Find(input, beam, lattice_)) return false;
  options_.Prepare(lattice_.found(), MostOptions(beam.size));
  lattice_.Prune(beam.width);
  permutations_.Start();

  beam_ = beam;
  has_branches_ = input.fst().arcs().size() >= input.fst().states().size();
  keep_all_links_ = keep_all_links;
  links_.clear();
  const int32_t start = PlaceOf(Permutations::kStart, kMonotone);
  nodes_.assign(1, {start, options_.Start(), 0, {kNone, 0, 0, 0, nullptr}});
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
  for (size_t tries = MostTries(room_); tries > 0 && !heap.empty(); --tries) {
    if (heap[0].outlook > std::min(limit_ + hope, ceiling)) break;
    interrupt_.Poll();
    std::pop_heap(heap.begin(), heap.end(), kIsWorse);
    Candidate& candidate = heap.back();
    const Span<Option> options = options_.Of(*permutations_.arc(candidate.arc).phrase);
    const Option* option = &options[candidate.option];
    Try(candidate, *option);
    if (++candidate.option == options.size()) {
      heap.pop_back();
    } else {
      candidate.outlook += option[1].estimate - option[0].estimate;
      std::push_heap(heap.begin(), heap.end(), kIsWorse);
    }
  }
  Tighten();
  for (size_t node = first_node_; node < nodes_.size(); ++node) {
    if (nodes_[node].outlook() > limit_) continue;
    agenda_.Propose(node, nodes_[node].place, nodes_[node].best.cost);
  }
}

void PhraseSearch::Try(const Candidate& candidate, const Option& option) {
  const Node& source = nodes_[candidate.node];
  const Permutations::Arc& arc = permutations_.arc(candidate.arc);
  const PhraseOptions::Turns& turns = options_.TurnsOf(option);
  Histories histories = source.histories;
  const float cost = source.best.cost + arc.phrase->cost + cascade_.jump_cost() * arc.jump +
                     option.cost + turns.previous[arc.orientation] +
                     options_.Score(option, histories);
  const int32_t state = permutations_.Target(StateAt(source.place), candidate.arc);
  for (int guess = 0; guess < kGuesses; ++guess) {
    float future = permutations_.state(state).outlooks[guess];
    if (future == kInfinity) continue;
    if (guess == kEnd) future += options_.Finish(histories);
    const Link link{candidate.node, kNone, cost + turns.next[guess], candidate.arc, &option};
    const float outlook = link.cost + future;
    if (outlook <= limit_ && outlook < kInfinity)
      Add(PlaceOf(state, guess), histories, future, link);
  }
}

void PhraseSearch::Add(int32_t place, const Histories& histories, float future, Link link) {
  // Two hypotheses with one hash are told apart by trying the next key.
  uint64_t key = Mix(Pack(histories[1], histories[2])) + Pack(place, histories[0]);
  for (;; ++key) {
    const auto [number, is_new] = numbers_.Insert(key);
    link.target = first_node_ + number;
    if (is_new) {
      nodes_.push_back({place, histories, future, link});
      if (++new_nodes_ > room_) Tighten();
      break;
    }
    Node& node = nodes_[link.target];
    if (node.place != place || node.histories != histories) continue;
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
  Link best{kNone, end, kInfinity, 0, nullptr};
  for (const int32_t source : agenda_.complete()) {
    const Node& node = nodes_[source];
    const float ending = permutations_.Ending(StateAt(node.place)).cost;
    const Link link{source, end, node.best.cost + ending + options_.Finish(node.histories), 0, {}};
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
  for (; link->option; ++link) {
    const Permutations::Arc& arc = permutations_.arc(link->arc);
    const uint32_t row = link->option->row;
    lattice_.AssignSteps(*arc.phrase, steps_);
    if (arc.jump) steps_.push_back(cascade_.Jump(arc.jump));
    float cost = arc.phrase->cost + cascade_.jump_cost() * arc.jump;
    if (is_oriented_) {
      cost += cascade_.Exchange(0, row, kPrevious, arc.orientation, &steps_);
      cost += cascade_.Exchange(0, row, kNext, GuessAt(nodes_[link->target].place), &steps_);
    }
    for (const int32_t node : retaken_[link->source]) {
      stacks_.Take({node, steps_}, arc.phrase->word, cascade_.back()[0].fst().arcs()[row], cost);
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
