#include "engine/frames/fans.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/composition/pair_composition.h"

namespace cascade {
namespace {

bool IsDeterministic(const Fst& fst) {
  for (size_t q = 0; q < fst.states().size(); ++q) {
    if (!ReadsEachLabelOnce(fst.Arcs(q))) return false;
  }
  return true;
}

auto Seen(const Fans::Spoke& spoke) { return std::tie(spoke.word, spoke.set, spoke.cost); }

}  // namespace

class Fans::Builder {
 public:
  Builder(const Cascade& searched, const Hmms& hmms, Fans& fans)
      : left_(searched[0]),
        right_(searched[1]),
        reach_(*searched.ReachInto(1)),
        hmms_(hmms),
        fans_(fans) {}

  void Build() {
    FindFullSets();
    fans_.hubs_.reserve(left_.fst().states().size());
    fans_.links_.reserve(left_.fst().arcs().size());
    for (size_t q = 0; q < left_.fst().states().size(); ++q) AddHub(q);
    fans_.spokes_.shrink_to_fit();
    fans_.segments_.shrink_to_fit();
    fans_.outlooks_.assign(right_.fst().states().size(), {kInfinity, kNoState});
    for (size_t g = 0; g < fans_.outlooks_.size(); ++g) OutlookFrom(g);
  }

 private:
  struct Ray {
    Spoke spoke;
    Link link;
  };

  int32_t SetOf(StateId q) const {
    return is_full_[reach_.SetOf(q)] ? kEveryWord : reach_.SetOf(q);
  }

  // Those with the end of the input and with some rank of every word.
  void FindFullSets() {
    std::vector<Label> words(reach_.num_ranks(), kEpsilon);
    int32_t wanted = 1;
    for (Label word = 1; word < right_.fst().inputs()->size(); ++word) {
      wanted += is_written_.emplace_back(!reach_.Ranks(word).empty());
      for (const int32_t rank : reach_.Ranks(word)) words[rank] = word;
    }
    std::vector<int32_t> last_in(is_written_.size(), -1);
    for (int32_t set = 0; set < reach_.num_sets(); ++set) {
      int32_t ranks = 0, found = 0;
      for (const auto [begin, end] : reach_.Intervals(set)) ranks += end - begin;
      for (const auto [begin, end] : ranks < wanted ? Span<Interval>() : reach_.Intervals(set)) {
        for (int32_t rank = begin; rank < end; ++rank) {
          found += std::exchange(last_in[words[rank]], set) != set;
        }
      }
      is_full_.push_back(found == wanted);
    }
  }

  void AddHub(StateId q) {
    rays_.clear();
    for (const Arc& arc : left_.fst().Arcs(q)) {
      const Hmms::Hmm& hmm = hmms_.by_label[arc.ilabel];
      const Label word = arc.olabel ? right_.InputLabel(left_.Output(arc, {})) : kEpsilon;
      if (word == kNoLabel || (arc.ilabel != kEpsilon && hmm.transitions == kNoLabel)) continue;
      rays_.push_back({{word, SetOf(arc.target), left_.Cost(arc), arc.target},
                       {arc.ilabel, hmm.columns[0], arc.target}});
    }
    const auto reads_nothing = [](const Ray& ray) { return ray.link.label == kEpsilon; };
    const auto is_before = [](const Ray& a, const Ray& b) { return Seen(a.spoke) < Seen(b.spoke); };
    const auto reading = std::partition_point(rays_.begin(), rays_.end(), reads_nothing);
    std::sort(rays_.begin(), reading, is_before);
    std::sort(reading, rays_.end(), is_before);

    // At the start alone, G may yet have failure arcs to take before the set.
    const bool is_blind =
        q != left_.fst().start() && std::all_of(rays_.begin(), rays_.end(), [&](const Ray& ray) {
          return ray.spoke.word == kEpsilon && ray.spoke.set == SetOf(q);
        });
    const Fan fan{SetOf(q), static_cast<int32_t>(reading - rays_.begin()), is_blind, 0, 0, 0, 0};
    fans_.hubs_.push_back({NumberOf(fan), is_blind, !left_.fst().EpsilonArcs(q).empty(),
                           static_cast<uint32_t>(fans_.links_.size())});
    for (const Ray& ray : rays_) fans_.links_.push_back(ray.link);
  }

  uint32_t NumberOf(const Fan& fan) {
    uint64_t hash = Pack(fan.set, 2 * fan.epsilons + fan.is_blind);
    for (const Ray& ray : rays_) hash = Mix(Mix(hash) + Pack(ray.spoke.word, ray.spoke.set));
    for (;; ++hash) {
      const auto [number, is_new] = numbers_.Insert(hash);
      if (is_new) AddFan(fan);
      const Fan& known = fans_.fans_[number];
      const Span<Spoke> spokes = fans_.Spokes(known);
      if (known.set == fan.set && known.epsilons == fan.epsilons &&
          known.is_blind == fan.is_blind &&
          std::equal(spokes.begin(), spokes.end(), rays_.begin(), rays_.end(),
                     [](const Spoke& a, const Ray& b) { return Seen(a) == Seen(b.spoke); })) {
        return number;
      }
    }
  }

  void AddFan(Fan fan) {
    std::vector<Segment>& segments = fans_.segments_;
    const auto add_set = [&](int32_t set, int32_t spoke) {
      if (set == kEveryWord || fan.is_blind) return;
      for (const Interval ranks : reach_.Intervals(set)) segments.push_back({ranks, spoke});
    };
    fan.first_spoke = fans_.spokes_.size();
    fan.first_segment = segments.size();
    for (int32_t i = 0; i < static_cast<int32_t>(rays_.size()); ++i) {
      const Spoke& spoke = fans_.spokes_.emplace_back(rays_[i].spoke);
      if (spoke.word == kEpsilon) {
        add_set(spoke.set, i);
      } else {
        const int32_t rank = reach_.Ranks(spoke.word)[0];
        segments.push_back({{rank, rank + 1}, i});
      }
    }
    add_set(fan.set, rays_.size());
    std::sort(segments.begin() + fan.first_segment, segments.end());
    fan.last_spoke = fans_.spokes_.size();
    fan.last_segment = segments.size();
    fans_.fans_.push_back(fan);
  }

  Lookahead::Outlook OutlookFrom(StateId g) {
    Lookahead::Outlook& outlook = fans_.outlooks_[g];
    if (outlook.state != kNoState) return outlook;
    float own = right_.FinalCost(g);
    for (const Arc& arc : right_.fst().Arcs(g)) {
      if (is_written_[arc.ilabel]) own = std::min(own, right_.Cost(arc));
    }
    const Arc* failure = right_.fst().FailureArc(g);
    if (!failure) return outlook = {own, g};
    return outlook = OutlookFrom(failure->target).Behind(right_.Cost(*failure), {own, g});
  }

  const Component& left_;
  const Component& right_;
  const Reach& reach_;
  const Hmms& hmms_;
  Fans& fans_;
  std::vector<uint8_t> is_written_ = {false}, is_full_;
  std::vector<Ray> rays_;
  Numbering numbers_;
};

std::shared_ptr<const Fans> Fans::Of(const Cascade& searched, const Hmms& hmms) {
  if (!PairComposition::Fits(searched) || !IsDeterministic(searched[1].fst())) return nullptr;
  const auto fans = std::make_shared<Fans>();
  Builder(searched, hmms, *fans).Build();
  return fans;
}

}  // namespace cascade
