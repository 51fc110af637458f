#include "runtime/execution/simulator_spec.hpp"

#include <winnow/bytes.hpp>

#include "runtime/execution/simulator.hpp"

namespace winnow {
namespace {

void put_texts(Writer& writer, const std::vector<std::string>& texts) {
  writer.put<std::uint64_t>(texts.size());
  for (const std::string& text : texts) writer.put(text);
}

std::vector<std::string> get_texts(Reader& reader) {
  std::vector<std::string> texts;
  for (auto left = reader.get<std::uint64_t>(); left > 0; --left) texts.push_back(reader.text());
  return texts;
}

}  // namespace

std::vector<std::filesystem::path> SimulatorSpec::plugin_path() const {
  std::vector<std::filesystem::path> folders;
  for (const Setting& item : to_list(file["plugin_path"])) {
    folders.push_back((file.folder / to_text(item, "an item of 'plugin_path'")).lexically_normal());
  }
  return folders;
}

std::unique_ptr<Simulator> SimulatorSpec::make(const Catalog& catalog, const Workers& workers,
                                               bool isolated) const {
  SimulatorSpec passed_on = *this;
  SetupContext& known = passed_on.context;
  auto scenarios = make_scenarios(file["simulator"], file["scenarios"], [&](const Setting& given) {
    Options options(given, "simulator", "", file.folder);
    const InstalledPlugin& installed =
        catalog.find(WINNOW_KIND_SIMULATOR, options.name(), options.where());
    PluginInstance instance(installed, std::move(options), workers, known);
    // An adapter may have needed a run to learn them. No other should have to.
    if (known.outputs.empty()) known.outputs = names_of(instance.outputs());
    return instance;
  });
  const auto isolation = isolated ? Isolation::read(file["isolate"]) : std::nullopt;
  return std::make_unique<Simulator>(std::move(scenarios), workers, passed_on.bytes(), isolation);
}

std::string SimulatorSpec::bytes() const {
  Writer writer;
  put_texts(writer, {file.text, file.root.where.source, file.folder});
  put_texts(writer, file.overrides);
  put_texts(writer, context.inputs);
  put_texts(writer, context.outputs);
  put_texts(writer, context.labels);
  return writer.bytes();
}

SimulatorSpec SimulatorSpec::from(std::string_view bytes) {
  Reader reader(bytes);
  const std::vector<std::string> parts = get_texts(reader);
  ExperimentFile file = parse_experiment(parts.at(0), parts.at(1), parts.at(2), get_texts(reader));
  return {std::move(file), {parts[2], get_texts(reader), get_texts(reader), {}, get_texts(reader)}};
}

std::unique_ptr<Simulator> prepared_simulator(std::string_view spec, const Workers& workers,
                                              bool isolated) {
  const SimulatorSpec read = SimulatorSpec::from(spec);
  auto simulator = read.make(Catalog::standard(read.plugin_path()), workers, isolated);
  simulator->prepare();
  return simulator;
}

}  // namespace winnow
