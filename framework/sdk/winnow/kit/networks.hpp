// Who meets whom. What all runs share belongs to the model, and what a run changes to its world.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>
#include <winnow/kit/draws.hpp>
#include <winnow/kit/person.hpp>

namespace winnow::kit {

using ContactPair = std::pair<Person, Person>;

/// Contacts that never change. Each link goes both ways.
class FixedNetwork {
 public:
  FixedNetwork() = default;
  /// A pair that is given twice is linked twice.
  FixedNetwork(std::size_t people, std::span<const ContactPair> pairs)
      : starts_(people + 1), contacts_(detail::among(2 * pairs.size(), ~std::uint32_t{0})) {
    for (const auto& [one, other] : pairs) {
      ++starts_[detail::among(one, people)];
      ++starts_[detail::among(other, people)];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const auto& [one, other] : pairs) {
      contacts_[--starts_[one]] = other;
      contacts_[--starts_[other]] = one;
    }
  }

  /// Every pair is linked with the same chance. The seed settles the network.
  static FixedNetwork random(std::size_t people, double mean_contacts, std::uint64_t seed = 1) {
    const double chance = mean_contacts / (static_cast<double>(people) - 1);
    if (!(chance >= 0 && chance <= 1))
      throw std::domain_error("the mean number of contacts must be from 0 to the number of others");
    Draws draws(seed);
    std::vector<ContactPair> pairs;
    // The gaps between linked pairs are geometric, so the others cost nothing.
    const double rate = -std::log1p(-chance);
    for (Person one = 1; one < people; ++one) {
      for (double other = -1; (other += 1 + std::floor(draws.wait(rate))) < one;)
        pairs.emplace_back(one, static_cast<Person>(other));
    }
    return {people, pairs};
  }

  std::size_t size() const { return starts_.size() - 1; }
  std::span<const Person> contacts(Person person) const {
    const std::uint32_t first = starts_[detail::among(person, size())];
    return {contacts_.data() + first, starts_[person + 1] - first};
  }

  /// Calls visit(person, contacts) for each of these people. On a large network it is much faster
  /// than `contacts`, since it asks the memory for the next people's contacts ahead of time.
  template <class Visit>
  void for_each(std::span<const Person> people, const Visit& visit) const {
    constexpr std::size_t ahead = 8;
    for (std::size_t k = 0; k < people.size(); ++k) {
      if (k + ahead < people.size()) {
        const std::span<const Person> later = contacts(people[k + ahead]);
        __builtin_prefetch(later.data());
        __builtin_prefetch(later.data() + later.size());
      }
      visit(people[k], contacts(people[k]));
    }
  }

  auto parts() { return std::tie(starts_, contacts_); }

 private:
  std::vector<std::uint32_t> starts_{0};  ///< of each person's contacts, and then their end
  std::vector<Person> contacts_;
};

/// Contacts that begin and end, such as partnerships. Each link goes both ways.
class ChangingNetwork {
 public:
  bool linked(Person one, Person other) const {
    return one < contacts_.size() && std::ranges::count(contacts_[one], other) > 0;
  }
  /// Returns false, and does nothing, if they are linked already or are one person.
  bool link(Person one, Person other) {
    if (one == other || linked(one, other)) return false;
    contacts_.resize(std::max<std::size_t>({contacts_.size(), one + 1U, other + 1U}));
    contacts_[one].push_back(other);
    contacts_[other].push_back(one);
    return true;
  }
  /// Returns false if they were not linked.
  bool unlink(Person one, Person other) {
    return linked(one, other) && std::erase(contacts_[one], other) > 0 &&
           std::erase(contacts_[other], one) > 0;
  }
  /// Ends all of a person's links, as at a death.
  void isolate(Person person) {
    for (const Person other : contacts(person)) unlink(person, other);
  }
  /// It is a copy, so links may change while it is gone through.
  std::vector<Person> contacts(Person person) const {
    return person < contacts_.size() ? contacts_[person] : std::vector<Person>();
  }

  auto parts() { return std::tie(contacts_); }

 private:
  std::vector<std::vector<Person>> contacts_;
};

/// Groups to which each person belongs once: households, or else classes, wards or herds.
class Households {
 public:
  Households() = default;
  /// People 0, 1, 2, ... fill households whose sizes are drawn. `shares` are those of households
  /// of 1, 2, 3, ... people. The last household takes whoever is left.
  Households(std::size_t people, const std::vector<double>& shares, std::uint64_t seed = 1) {
    Draws draws(seed);
    for (Person person = 0; person < people;) {
      const std::size_t household = size();
      for (std::size_t left = draws.choose(shares) + 1; left > 0 && person < people; --left)
        put(person++, household);
    }
  }

  /// The number of households, with any that are empty.
  std::size_t size() const { return members_.size(); }
  std::size_t of(Person person) const { return homes_[detail::among(person, homes_.size())]; }
  /// The members hold until somebody is `put` somewhere.
  std::span<const Person> members(std::size_t household) const { return members_.at(household); }
  /// The members of this person's household, who are among them.
  std::span<const Person> around(Person person) const { return members(of(person)); }

  /// Moves a person, or adds the next one. The household may be a new one.
  void put(Person person, std::size_t household) {
    if (person == homes_.size()) {
      homes_.emplace_back();
    } else {
      std::erase(members_[of(person)], person);
    }
    members_.resize(std::max(size(), household + 1));
    members_[household].push_back(person);
    homes_[person] = static_cast<std::uint32_t>(household);
  }

  auto parts() { return std::tie(homes_, members_); }

 private:
  std::vector<std::uint32_t> homes_;
  std::vector<std::vector<Person>> members_;
};

}  // namespace winnow::kit
