#include "runtime/host/reader_service.hpp"

#include <winnow/plugin.hpp>

#include "input/printed.hpp"

namespace winnow {

const winnow_reader* reader_service() {
  static const winnow_reader reader{
      sizeof reader, [](const char* text, std::size_t bytes, const winnow_value* names,
                        std::size_t runs, const winnow_notes* columns, const winnow_sink* error) {
        return detail::guarded(error, [&] {
          const Printed printed =
              read_printed({text, bytes}, {names->texts, names->texts + names->count}, runs);
          for (std::size_t j = 0; j < printed.names.size(); ++j)
            Notes(*columns).about(j).numbers(printed.names[j].c_str(), printed.values.column(j));
        });
      }};
  return &reader;
}

}  // namespace winnow
