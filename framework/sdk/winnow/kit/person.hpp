#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace winnow::kit {

/// People are numbered from 0, in the order in which they were added.
using Person = std::uint32_t;

namespace detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void refuse_person(std::size_t person,
                                                                 std::size_t count) {
  throw std::out_of_range("there is no number " + std::to_string(person) + " among " +
                          std::to_string(count) + ", which are counted from 0");
}

/// A wrong number would otherwise change somebody else, and nothing would show it.
inline std::size_t among(std::size_t person, std::size_t count) {
  if (person >= count) refuse_person(person, count);
  return person;
}

}  // namespace detail
}  // namespace winnow::kit
