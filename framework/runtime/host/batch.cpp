#include "runtime/host/batch.hpp"

#include <charconv>
#include <cmath>
#include <winnow/host.hpp>

#include "core/errors.hpp"

namespace winnow {

Batch Batch::only(std::size_t run) const {
  Batch one{inputs.slice(run, 1), {seeds[run]}};
  if (legs) one.legs = {{legs->states[run]}, legs->until};
  return one;
}

void Batch::save(Writer& writer) const {
  writer.put(inputs);
  writer.put(seeds);
  writer.put(legs.has_value());
  if (!legs) return;
  writer.put(legs->until);
  for (const RunState& state : legs->states) writer.put(state ? *state : "");
}

Batch Batch::load(Reader& reader) {
  Batch batch{reader.matrix(), reader.vector<std::uint64_t>()};
  if (!reader.get<bool>()) return batch;
  Legs& legs = batch.legs.emplace(Legs{.until = reader.get<double>()});
  while (legs.states.size() < batch.size())
    legs.states.push_back(std::make_shared<const std::string>(reader.text()));
  return batch;
}

std::string_view describe_runs(const Batch& batch, std::span<const std::string> names,
                               std::span<char> buffer) {
  char* end = buffer.data();
  char* const limit = end + buffer.size();
  const auto put = [&](std::string_view text) { end += text.copy(end, limit - end); };
  const auto put_number = [&](auto value) { end = std::to_chars(end, limit, value).ptr; };
  if (batch.size() > 1) {
    put("a batch of ");
    put_number(batch.size());
    put(" runs, the first of which is ");
  }
  put("the run at ");
  for (std::size_t k = 0; k < names.size(); ++k) {
    put(k > 0 ? ", " : "");
    put(names[k]);
    put("=");
    put_number(batch.inputs(0, k));
  }
  put(" with seed ");
  put_number(batch.seeds[0]);
  return {buffer.data(), end};
}

BatchResults BatchResults::blank(std::size_t runs, std::size_t columns,
                                 const std::optional<std::string>& failure) {
  return {Matrix(runs, columns, std::nan("")), std::vector(runs, failure), 0,
          std::vector<ExtraOutputs>(runs), std::vector<std::string>(runs)};
}

void BatchResults::add(const BatchResults& more) {
  outputs.add_rows(more.outputs);
  failures.insert(failures.end(), more.failures.begin(), more.failures.end());
  seconds += more.seconds;
  extras.insert(extras.end(), more.extras.begin(), more.extras.end());
  states.insert(states.end(), more.states.begin(), more.states.end());
}

void BatchResults::save(Writer& writer) const {
  writer.put(outputs);
  writer.put(seconds);
  for (const auto& failure : failures) {
    writer.put(failure.has_value());
    if (failure) writer.put(*failure);
  }
  for (const ExtraOutputs& extra : extras) writer.put(extra.bytes);
  for (const std::string& state : states) writer.put(state);
}

BatchResults BatchResults::load(Reader& reader) {
  BatchResults results{reader.matrix(), {}, reader.get<double>()};
  results.failures.resize(results.outputs.rows());
  for (auto& failure : results.failures) {
    if (reader.get<bool>()) failure = reader.text();
  }
  while (results.extras.size() < results.failures.size()) results.extras.push_back({reader.text()});
  while (results.states.size() < results.failures.size()) results.states.push_back(reader.text());
  return results;
}

void save_ending(Writer& writer, const std::function<void()>& work) {
  const auto save = [&](winnow_status status, const std::string& message) {
    writer.put(status);
    writer.put(message);
  };
  try {
    work();
    save(WINNOW_OK, "");
  } catch (const Cancelled&) {
    save(WINNOW_CANCELLED, "");
  } catch (const InputError& error) {
    save(WINNOW_BAD_INPUT, error.what());
  } catch (const std::exception& error) {
    save(WINNOW_FAILED, error.what());
  }
}

void load_ending(Reader& reader, const std::string& prefix) {
  const auto status = reader.get<winnow_status>();
  const std::string message = reader.text();
  if (status == WINNOW_CANCELLED) throw Cancelled();
  if (status == WINNOW_BAD_INPUT) throw InputError(prefix + message);
  if (status != WINNOW_OK) throw std::runtime_error(prefix + message);
}

}  // namespace winnow
