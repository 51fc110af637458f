#include "plain_mukwano.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

namespace twins {
namespace {

using namespace mukwano;

class Plain {
 public:
  Plain(const Constants& constants, const Parameters& parameters, winnow::Random& random)
      : c_(constants), p_(parameters), random_(random) {}

  Census run() {
    for (long i = 0; i < c_.initial_people; ++i) {
      double age = c_.exit_age;
      while (age >= c_.exit_age) age = c_.entry_age + random_.exponential(c_.initial_age_rate);
      enter(age);
    }
    for (int year = first_year; year <= survey_year; ++year) {
      plan(year, new_year);
      plan(year + 0.5, mid_year);
    }
    for (const double start : p_.period_start) plan(start, nothing);
    plan(survey_year + 1, nothing);
    while (now_ < survey_year + 1) step();
    return census_;
  }

 private:
  enum Kind {
    nothing,
    new_year,
    mid_year,
    entry,
    exit,
    parting,
    infection,
    progression,
    treatment
  };
  struct QueuedEvent {
    double time;
    Kind kind;
    std::size_t who, whom;
    int stamp;  ///< the stage, or the partnership, that it was planned for
    bool operator<(const QueuedEvent& other) const { return time > other.time; }
  };
  struct Tie {
    std::size_t partner;
    Duration duration;
    int number;
  };
  struct Adult {
    Sex sex;
    Activity activity;
    bool concurrent;
    bool alive = true;
    int stage = susceptible;
    std::vector<Tie> ties{};
  };
  struct Group {
    std::vector<std::size_t> members;
    double singles = 0, concurrent_partnered = 0;
  };

  void plan(double time, Kind kind, std::size_t who = 0, std::size_t whom = 0, int stamp = 0) {
    events_.push({time, kind, who, whom, stamp});
  }
  double after(double rate) { return now_ + random_.exponential(rate); }
  const Behaviour& behaviour() const {
    return p_.behaviour[now_ < p_.period_start[0] ? 0 : now_ < p_.period_start[1] ? 1 : 2];
  }

  void step() {
    std::array<std::array<double, 2>, 2> demand{};
    for (const int s : {0, 1}) {
      for (const int a : {0, 1}) {
        demand[s][a] = behaviour().contact_rate[a] *
                       (groups_[s][a].singles +
                        behaviour().concurrency[s] * groups_[s][a].concurrent_partnered);
      }
    }
    const auto aimed = [&](int s, int a, int b) {
      const double all = demand[1 - s][0] + demand[1 - s][1];
      return all == 0 || demand[1 - s][b] == 0
                 ? 0
                 : demand[s][a] * ((a == b ? p_.assortativity : 0) +
                                   (1 - p_.assortativity) * demand[1 - s][b] / all);
    };
    std::array<double, 5> sums{};
    for (int k = 0; k < 4; ++k)
      sums[k + 1] = sums[k] + std::sqrt(aimed(0, k / 2, k % 2) * aimed(1, k % 2, k / 2));
    ++census_.events;
    if (const double next = after(sums[4]); next < events_.top().time) {
      now_ = next;
      const auto k = std::ranges::upper_bound(sums, random_.uniform() * sums[4]) - sums.begin() - 1;
      const std::size_t man = draw(groups_[male][k / 2]);
      return join(man, draw(groups_[female][k % 2]));
    }
    const QueuedEvent event = events_.top();
    events_.pop();
    now_ = event.time;
    handle(event);
  }

  void handle(const QueuedEvent& event) {
    if (event.kind == new_year) return begin_year();
    if (event.kind == mid_year) return observe();
    if (event.kind == entry) return enter(c_.entry_age);
    if (event.kind == nothing) return;
    const Adult& adult = adults_[event.who];
    const auto tie = std::ranges::find(adult.ties, event.whom, &Tie::partner);
    const bool same_stage = adult.alive && adult.stage == event.stamp % 16;
    const bool same_tie = tie != adult.ties.end() && tie->number == event.stamp / 16;
    if (event.kind == exit && adult.alive) return leave(event.who);
    if (event.kind == parting && same_tie) return separate(event.who, event.whom);
    if (event.kind == infection && same_stage && same_tie &&
        adults_[event.whom].stage == susceptible) {
      return set_stage(event.whom, primary);
    }
    if (event.kind == treatment && same_stage) {
      return set_stage(event.who, adult.stage == aids ? art_from_aids : art_from_low_cd4);
    }
    if (event.kind == progression && same_stage) {
      if (adult.stage == aids || adult.stage == aids_after_art) return leave(event.who);
      return set_stage(event.who, adult.stage < aids ? adult.stage + 1 : aids_after_art);
    }
    --census_.events;  // it was out of date
  }

  void count(const Adult& adult, double sign) {
    Group& group = groups_[adult.sex][adult.activity];
    if (adult.ties.empty()) group.singles += sign;
    if (!adult.ties.empty() && adult.concurrent) group.concurrent_partnered += sign;
  }

  std::size_t draw(Group& group) {
    while (true) {
      std::size_t& id = group.members[random_.below(group.members.size())];
      const Adult& adult = adults_[id];
      if (!adult.alive) {
        id = group.members.back();
        group.members.pop_back();
      } else if (adult.ties.empty() ||
                 (adult.concurrent && random_.chance(behaviour().concurrency[adult.sex]))) {
        return id;
      }
    }
  }

  void join(std::size_t man, std::size_t woman) {
    if (std::ranges::count(adults_[man].ties, woman, &Tie::partner) > 0) return;
    const Duration duration =
        adults_[random_.chance(0.5) ? man : woman].activity == high ? short_term : long_term;
    ++census_.partnerships_formed;
    ++tie_count_;
    for (const auto& [who, whom] : {std::pair(man, woman), std::pair(woman, man)}) {
      count(adults_[who], -1);
      adults_[who].ties.push_back({whom, duration, tie_count_});
      count(adults_[who], 1);
      plan_infection(who, adults_[who].ties.back());
    }
    plan(after((duration == short_term ? c_.short_duration_ratio : 1) / p_.long_duration), parting,
         man, woman, 16 * tie_count_);
  }

  void separate(std::size_t one, std::size_t other) {
    for (const auto& pair : {std::pair(one, other), std::pair(other, one)}) {
      Adult& adult = adults_[pair.first];
      count(adult, -1);
      std::erase_if(adult.ties, [&](const Tie& tie) { return tie.partner == pair.second; });
      count(adult, 1);
    }
  }

  void plan_infection(std::size_t source, const Tie& tie) {
    const Adult& adult = adults_[source];
    if (adult.stage == susceptible || adults_[tie.partner].stage != susceptible) return;
    const double ratio = p_.male_to_female_ratio;
    const double per_act =
        std::min(1.0, 2 * p_.transmission / (1 + ratio) * (adult.sex == male ? ratio : 1));
    plan(after(c_.acts_per_year * per_act * c_.infectiousness[adult.stage]), infection, source,
         tie.partner, 16 * tie.number + adult.stage);
  }

  void set_stage(std::size_t id, int stage) {
    adults_[id].stage = stage;
    plan(after(1 / c_.stage_years[stage]), progression, id, 0, stage);
    for (const Tie& tie : adults_[id].ties) plan_infection(id, tie);
    if (stage != low_cd4 && stage != aids) return;
    // The rate rises along a ramp, so the time comes from inverting its integral.
    const double ramp = c_.treatment_full - c_.treatment_start;
    const double since = std::max(0.0, now_ - c_.treatment_start);
    const double due = (since < ramp ? since * since / (2 * ramp) : since - ramp / 2) +
                       random_.exponential(c_.treatment_rate);
    plan(c_.treatment_start + (due < ramp / 2 ? std::sqrt(2 * ramp * due) : due + ramp / 2),
         treatment, id, 0, stage);
  }

  void enter(double age) {
    const Sex sex = random_.chance(c_.male_share) ? male : female;
    const bool active = random_.chance(p_.high_activity_share[sex]);
    adults_.push_back({sex, active ? high : low,
                       active || random_.chance(p_.low_activity_concurrent_share[sex])});
    groups_[sex][active ? high : low].members.push_back(adults_.size() - 1);
    count(adults_.back(), 1);
    plan(std::min(now_ + c_.exit_age - age, after(c_.leaving_rate[sex])), exit, adults_.size() - 1);
  }

  void leave(std::size_t id) {
    while (!adults_[id].ties.empty()) separate(id, adults_[id].ties.back().partner);
    count(adults_[id], -1);
    adults_[id].alive = false;
  }

  void begin_year() {
    women_.push_back(static_cast<double>(std::ranges::count_if(
        adults_, [](const Adult& adult) { return adult.alive && adult.sex == female; })));
    const double born = now_ - std::round(c_.entry_age) - first_year;
    const double mothers =
        born < 0 ? women_[0] * std::exp(c_.early_growth * born) : women_[std::lround(born)];
    for (long left = random_.poisson(c_.entry_rate * mothers); left > 0; --left)
      plan(now_ + random_.uniform(), entry);
    census_.partnerships_formed = 0;
    for (std::size_t id = 0; id < adults_.size() && std::lround(now_) == c_.hiv_year; ++id) {
      if (adults_[id].alive && adults_[id].activity == high && random_.chance(c_.hiv_seed_share))
        set_stage(id, primary);
    }
  }

  void observe() {
    std::array<double, 2> alive{};
    std::array<double, 2> infected{};
    for (const Adult& adult : adults_) {
      if (!adult.alive) continue;
      ++alive[adult.sex];
      infected[adult.sex] += adult.stage == susceptible ? 0 : 1;
      if (now_ < survey_year) continue;
      const auto lasting =
          static_cast<int>(std::ranges::count(adult.ties, long_term, &Tie::duration));
      census_.survey(adult.sex, lasting, static_cast<int>(adult.ties.size()) - lasting);
    }
    for (const Sex sex : {male, female})
      census_.prevalence[sex].push_back(infected[sex] / alive[sex]);
  }

  const Constants& c_;
  const Parameters& p_;
  winnow::Random& random_;
  double now_ = first_year;
  int tie_count_ = 0;
  std::priority_queue<QueuedEvent> events_;
  std::vector<Adult> adults_;
  std::array<std::array<Group, 2>, 2> groups_;
  std::vector<double> women_;
  Census census_;
};

}  // namespace

Census plain_mukwano(const Constants& constants, const Parameters& parameters,
                     winnow::Random& random) {
  return Plain(constants, parameters, random).run();
}

}  // namespace twins
