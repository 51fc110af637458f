#include "methods/active_learning/round.hpp"

namespace winnow::active_learning {

void Round::save(Store& store, std::size_t number) const {
  Matrix table(0, 5);
  for (const OutputUncertainty& one : outputs) {
    table.add_row(std::array{one.largest_se, one.rms_se, one.se_threshold, one.range_threshold,
                             one.largest_range});
  }
  Writer writer;
  writer.put(table);
  writer.put(next.points);
  writer.put(next.replicates);
  for (const Matrix* part : {&expected.mean, &expected.variance, &expected.noise})
    writer.put(*part);
  writer.put(acquisition_state);
  store.put(key(number), {{"runs", runs}}, writer.bytes());
}

Round Round::load(const Store& store, std::size_t number) {
  const std::string bytes = store.state(key(number));
  Reader reader(bytes);
  Round round{store.facts(key(number)).at("runs")};
  const Matrix table = reader.matrix();
  Reader::require(table.columns() >= 5);
  for (std::size_t j = 0; j < table.rows(); ++j)
    round.outputs.push_back({table(j, 0), table(j, 1), table(j, 2), table(j, 3), table(j, 4)});
  round.next = {reader.matrix(), reader.vector<std::uint64_t>()};
  for (Matrix* part : {&round.expected.mean, &round.expected.variance, &round.expected.noise})
    *part = reader.matrix();
  round.acquisition_state = reader.text();
  return round;
}

}  // namespace winnow::active_learning
