#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <tuple>
#include <type_traits>
#include <vector>
#include <winnow/kit/draws.hpp>
#include <winnow/kit/person.hpp>

namespace winnow::kit {

struct NoAttributes {};

/// People, each in one `State` and with their own `Attributes`. A state is an enum with values from
/// 0 to 63. Counting a state, drawing one of its members and moving a person take constant time.
template <class State, class Attributes = NoAttributes>
class People {
 public:
  People() = default;
  People(std::size_t count, State state) { add(state, count); }

  std::size_t size() const { return states_.size(); }

  /// Adds people in this state, and returns the first of them.
  Person add(State state, std::size_t count = 1) {
    const auto first = static_cast<Person>(size());
    detail::among(size() + count, ~Person{0});
    counts_[number_of(state)] += count;
    states_.resize(size() + count, static_cast<std::uint8_t>(state));
    if constexpr (!std::is_empty_v<Attributes>) attributes_.resize(size());
    for (Person person = first; !lists_.empty() && person < size(); ++person)
      enlist(person, number_of(state));
    return first;
  }

  State state(Person person) const {
    return static_cast<State>(states_[detail::among(person, size())]);
  }
  bool is(Person person, State wanted) const { return state(person) == wanted; }
  Attributes& operator[](Person person) { return attributes_.at(person); }
  const Attributes& operator[](Person person) const { return attributes_.at(person); }

  void move(Person person, State to) {
    const std::size_t from = states_[detail::among(person, size())], next = number_of(to);
    if (!lists_.empty()) [[unlikely]]
      relist(person, from, next);
    --counts_[from];
    ++counts_[next];
    states_[person] = static_cast<std::uint8_t>(next);
  }

  /// It is a double, so that count(ill) / size() is the share that one would expect.
  double count(State state) const { return counts_[number_of(state)]; }
  /// Those who are in this state now, by their numbers. It is a copy, so they may be moved while it
  /// is gone through. Searching the states is quick, and in this order memory is read the fastest.
  std::vector<Person> in(State state) const {
    std::vector<Person> members(static_cast<std::size_t>(count(state)));
    const std::uint8_t* next = states_.data();
    for (Person& member : members) {
      next = static_cast<const std::uint8_t*>(
          std::memchr(next, static_cast<int>(state), states_.data() + size() - next));
      member = static_cast<Person>(next++ - states_.data());
    }
    return members;
  }
  /// One of them, at random. If there is none, the run fails.
  Person draw(State state, Draws&& draws) { return draw(state, draws); }
  Person draw(State state, Draws& draws) {
    if (lists_.empty()) {
      for (Person person = 0; person < size(); ++person) enlist(person, states_[person]);
    }
    const std::size_t place = draws.below(counts_[number_of(state)]);
    return lists_[number_of(state)][place];
  }

  auto parts() { return std::tie(states_, attributes_, counts_, lists_, places_); }

 private:
  static constexpr std::size_t most_states = 64;

  static std::size_t number_of(State state) {
    return detail::among(static_cast<std::size_t>(state), most_states);
  }

  void enlist(Person person, std::size_t state) {
    lists_.resize(std::max(lists_.size(), state + 1));
    places_.resize(size());
    places_[person] = static_cast<Person>(lists_[state].size());
    lists_[state].push_back(person);
  }

  [[gnu::noinline]] void relist(Person person, std::size_t from, std::size_t to) {
    const Person last = lists_[from][places_[person]] = lists_[from].back();
    places_[last] = places_[person];
    lists_[from].pop_back();
    enlist(person, to);
  }

  std::vector<std::uint8_t> states_;
  std::vector<Attributes> attributes_;
  std::array<Person, most_states> counts_{};
  /// The members of each state, and each person's place among those. They are kept only once
  /// somebody has been drawn, since they make each move slower.
  std::vector<std::vector<Person>> lists_;
  std::vector<Person> places_;
};

}  // namespace winnow::kit
