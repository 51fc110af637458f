#include "methods/result.hpp"

#include <winnow/bytes.hpp>

namespace winnow {

NamedTable NamedTable::of_points(std::string name, const InputSpace& space,
                                 const Matrix& unit_points) {
  return {std::move(name), names_of(space.all()), space.with_fixed(space.from_unit(unit_points))};
}

void Result::save(Store& store, const std::string& key) const {
  Writer writer;
  writer.put<std::uint64_t>(tables.size());
  for (const NamedTable& table : tables) {
    writer.put(table.name);
    writer.put(table.values);
    for (const std::string& column : table.columns) writer.put(column);
  }
  store.put(key, facts, writer.bytes());
}

Result Result::load(const Store& store, const std::string& key) {
  Result result{store.facts(key)};
  const std::string bytes = store.state(key);
  Reader reader(bytes);
  for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
    NamedTable& table = result.tables.emplace_back(NamedTable{reader.text(), {}, reader.matrix()});
    while (table.columns.size() < table.values.columns()) table.columns.push_back(reader.text());
  }
  return result;
}

}  // namespace winnow
