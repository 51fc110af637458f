#include "population.hpp"

#include <algorithm>

namespace influenza {
namespace {

struct Community {
  std::size_t tract;
  Id first_person, end_person = 0;
  /// The community's contact groups by night and by day. Its neighbourhoods' groups follow each.
  Id by_night, by_day;
  std::vector<Id> workers{};
};

class Builder {
 public:
  Builder(const std::vector<Tract>& tracts, winnow::Random random)
      : tracts_(tracts), random_(random) {
    add_groups(1);
    for (std::size_t tract = 0; tract < tracts.size(); ++tract) {
      first_communities_.push_back(communities_.size());
      auto unplaced = static_cast<double>(tracts[tract].residents);
      for (long left = std::max(1L, std::lround(unplaced / community_size)); left > 0; --left)
        unplaced -= add_community(tract, unplaced / static_cast<double>(left));
    }
    first_communities_.push_back(communities_.size());
    for (const Community& community : communities_) enrol_children(community);
    for (std::size_t community = 0; community < communities_.size(); ++community)
      send_to_work(community);
    for (const Community& community : communities_) form_work_groups(community);
    list_members();
  }

  Population result;

 private:
  Id add_groups(std::size_t count, double scale = 0) {
    result.groups.insert(result.groups.end(), count, {.scale = static_cast<float>(scale)});
    return static_cast<Id>(result.groups.size() - count);
  }

  std::vector<AgeGroup> draw_household() {
    const std::size_t size = 1 + pick(std::array{.33, .34, .13, .10, .07, .02}, random_.uniform());
    const std::size_t adults = size == 1 || (size == 2 && random_.chance(0.01)) ? 1 : 2;
    const std::array shares = size > adults ? std::array{.38, .60}
                              : size == 1   ? std::array{.42, .30}
                                            : std::array{42. / 99, 30. / 99};
    std::vector<AgeGroup> ages(adults,
                               static_cast<AgeGroup>(young + pick(shares, random_.uniform())));
    while (ages.size() < size) ages.push_back(random_.chance(220. / 288) ? pupil : infant);
    return ages;
  }

  /// Adds a community of about `aim` people, and returns how many it has.
  double add_community(std::size_t tract, double aim) {
    std::vector<Resident>& people = result.people;
    const std::size_t first = people.size();
    const Id night = add_groups(1 + neighbourhoods);
    const Id day = add_groups(1 + neighbourhoods);
    std::size_t cluster = first;
    for (std::size_t households = 0; static_cast<double>(people.size() - first) < aim;
         ++households) {
      if (households % cluster_households == 0) cluster = people.size();
      const auto area = static_cast<Id>(1 + random_.below(neighbourhoods));
      const std::vector<AgeGroup> ages = draw_household();
      for (std::size_t k = 0; k < ages.size(); ++k) {
        people.push_back({night, night + area, day, day + area, 0, ages[k],
                          ages[k] == old ? Daytime::retired : Daytime::home,
                          static_cast<std::uint8_t>(k), static_cast<std::uint8_t>(ages.size()),
                          static_cast<std::uint8_t>(people.size() - cluster), 0, false});
      }
      for (std::size_t i = cluster; i < people.size(); ++i)
        people[i].cluster_size = static_cast<std::uint8_t>(people.size() - cluster);
    }
    communities_.push_back(
        {tract, static_cast<Id>(first), static_cast<Id>(people.size()), night, day});
    return static_cast<double>(people.size() - first);
  }

  void enrol_children(const Community& community) {
    const double scale = community_size / (community.end_person - community.first_person);
    const Id elementary = add_groups(2, scale * elementary_contact);
    const Id middle = add_groups(1, scale * middle_school_contact);
    const Id high = add_groups(1, scale * high_school_contact);
    const Id day_care = add_groups(neighbourhoods, scale * day_care_contact);
    std::array<Id, neighbourhoods> playgroups{};
    std::array<std::size_t, neighbourhoods> playing{};
    for (Id id = community.first_person; id < community.end_person; ++id) {
      Resident& person = result.people[id];
      const Id area = person.neighbourhood - person.community - 1;
      if (person.age == pupil) {
        person.activity = std::array{elementary + area / 2, middle, high,
                                     Id{0}}[pick(std::array{.36, .32, .25}, random_.uniform())];
        person.daytime = person.activity > 0 ? Daytime::school : Daytime::home;
      } else if (person.age == infant && random_.chance(14. / 34)) {
        person.activity = day_care + area;
        person.daytime = Daytime::day_care;
      } else if (person.age == infant) {
        if (playing[area]++ % playgroup_size == 0)
          playgroups[area] = add_groups(1, playgroup_contact);
        person.activity = playgroups[area];
        person.daytime = Daytime::playgroup;
      }
    }
  }

  void send_to_work(std::size_t home) {
    const Community& community = communities_[home];
    const Tract& tract = tracts_[community.tract];
    for (Id id = community.first_person; id < community.end_person; ++id) {
      Resident& person = result.people[id];
      if (person.child() || person.age == old || !random_.chance(tract.employment)) continue;
      std::size_t work = community.tract;
      if (!tract.work_tracts.empty()) {
        const auto flow = std::ranges::lower_bound(tract.workers_so_far,
                                                   random_.uniform(0, tract.workers_so_far.back()));
        work = tract.work_tracts[flow - tract.workers_so_far.begin()];
      }
      const std::size_t choices = first_communities_[work + 1] - first_communities_[work];
      const std::size_t place = work == community.tract && random_.chance(0.25)
                                    ? home
                                    : first_communities_[work] + random_.below(choices);
      communities_[place].workers.push_back(id);
      person.daytime = Daytime::work;
      person.commutes = place != home;
      person.day_community = communities_[place].by_day;
      person.day_neighbourhood = person.day_community + 1 + random_.below(neighbourhoods);
    }
  }

  void form_work_groups(const Community& community) {
    const std::size_t count =
        std::max(1L, std::lround(static_cast<double>(community.workers.size()) / work_group_size));
    const Id first = add_groups(count, work_contact);
    for (const Id id : community.workers) result.people[id].activity = first + random_.below(count);
  }

  void list_members() {
    std::vector<ContactGroup>& groups = result.groups;
    const auto for_each_membership = [&](const auto& visit) {
      for (Id id = 0; id < result.people.size(); ++id) {
        const Resident& person = result.people[id];
        for (const Id group : {person.community, person.neighbourhood, person.day_community,
                               person.day_neighbourhood, person.activity}) {
          if (group > 0) visit(groups[group], id);
        }
      }
    };
    for_each_membership([](ContactGroup& group, Id /*id*/) { ++group.size; });
    Id total = 0;
    for (ContactGroup& group : groups) group.first = total += group.size;
    result.members.resize(total);
    for_each_membership([&](ContactGroup& group, Id id) { result.members[--group.first] = id; });
    for (const Community& community : communities_) {
      for (const Id whole : {community.by_night, community.by_day}) {
        for (Id group = whole; group <= whole + neighbourhoods; ++group)
          groups[group].scale =
              static_cast<float>(community_size / std::max<Id>(groups[whole].size, 1));
      }
    }
  }

  const std::vector<Tract>& tracts_;
  winnow::Random random_;
  std::vector<Community> communities_;
  std::vector<std::size_t> first_communities_;  ///< by tract, with one more for the end
};

}  // namespace

Population Population::build(const std::vector<Tract>& tracts, winnow::Random random) {
  return std::move(Builder(tracts, random).result);
}

}  // namespace influenza
