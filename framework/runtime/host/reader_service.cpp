#include "runtime/host/reader_service.hpp"

#include <winnow/plugin.hpp>

#include "input/tables/printed.hpp"

namespace winnow {
namespace {

template <auto read>
winnow_status read_into_notes(const char* text, std::size_t bytes, const winnow_value* names,
                              std::size_t runs, const winnow_notes* columns,
                              const winnow_sink* error) {
  return detail::guarded(error, [&] {
    const Printed printed = read({text, bytes}, {names->texts, names->texts + names->count}, runs);
    for (std::size_t j = 0; j < printed.names.size(); ++j)
      Notes(*columns).about(j).numbers(printed.names[j].c_str(), printed.values.column(j));
  });
}

}  // namespace

const winnow_reader* reader_service() {
  static const winnow_reader reader{sizeof reader, read_into_notes<read_printed>,
                                    read_into_notes<read_printed_series>};
  return &reader;
}

}  // namespace winnow
