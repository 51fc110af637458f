#include "runtime/study/stored_result.hpp"

#include <winnow/bytes.hpp>

#include "core/text_lists.hpp"

namespace winnow {

NamedTable NamedTable::of_points(std::string name, const InputSpace& space,
                                 const Matrix& unit_points) {
  return {std::move(name), names_of(space.all()), space.inputs_at(unit_points)};
}

NamedTable NamedTable::for_beliefs(const std::vector<std::string>& outputs) {
  NamedTable table{"prediction", {}, {}};
  for (const std::string& name : outputs) {
    table.columns.insert(table.columns.end(), {name + ".mean", name + ".sd", name + ".noise_sd"});
  }
  return table;
}

const NamedTable* find_table(const std::vector<NamedTable>& tables, const std::string& name) {
  const auto found = std::ranges::find(tables, name, &NamedTable::name);
  return found != tables.end() ? &*found : nullptr;
}

void StoredResult::save(Store& store, const std::string& key) const {
  Writer writer;
  writer.put<std::uint64_t>(tables.size());
  for (const NamedTable& table : tables) {
    writer.put(table.name);
    writer.put(table.values);
    put_texts(writer, table.columns);
    for (const auto& row : table.labels) {
      for (const std::string& label : row) writer.put(label);
    }
  }
  store.put(key, facts, writer.bytes());
}

StoredResult StoredResult::load(const Store& store, const std::string& key) {
  StoredResult result{store.facts(key)};
  const std::string bytes = store.state(key);
  Reader reader(bytes);
  for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
    NamedTable& table = result.tables.emplace_back(NamedTable{reader.text(), {}, reader.matrix()});
    table.columns = get_texts(reader);
    table.labels.resize(table.values.rows());
    for (auto& row : table.labels) {
      while (row.size() + table.values.columns() < table.columns.size())
        row.push_back(reader.text());
    }
  }
  return result;
}

}  // namespace winnow
