#include "runtime/execution/simulator_spec.hpp"

#include <winnow/bytes.hpp>

#include "core/text_lists.hpp"
#include "runtime/execution/simulator.hpp"

namespace winnow {
namespace {

void put_setting(Writer& writer, const Setting& setting) {
  put_texts(writer, {setting.key, setting.text, setting.as_typed(), setting.where.source});
  for (const int number :
       {static_cast<int>(setting.kind), setting.where.line, setting.quoted ? 1 : 0})
    writer.put<std::int64_t>(number);
  writer.put<std::uint64_t>(setting.items.size());
  for (const Setting& item : setting.items) put_setting(writer, item);
}

Setting get_setting(Reader& reader) {
  const std::vector<std::string> texts = get_texts(reader);
  Setting setting{static_cast<Setting::Kind>(reader.get<std::int64_t>()), texts.at(0), texts.at(1)};
  if (texts.at(2) != setting.text) setting.untrimmed = texts[2];
  setting.where = {texts.at(3), static_cast<int>(reader.get<std::int64_t>())};
  setting.quoted = reader.get<std::int64_t>() != 0;
  for (auto left = reader.get<std::uint64_t>(); left > 0; --left)
    setting.items.push_back(get_setting(reader));
  return setting;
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
  const std::vector<std::string> varied = option_inputs(file);
  auto scenarios = make_scenarios(file, [&](const Setting& given) -> ScenarioModel {
    const Options named(given, "simulator", "", file.folder);
    const InstalledPlugin& installed =
        catalog.find(WINNOW_KIND_SIMULATOR, named.name(), named.where());
    PluginInstance instance(installed, named, workers, known);
    // An adapter may have needed a run to learn them. No other should have to.
    if (known.outputs.empty()) known.outputs = names_of(instance.outputs());
    if (varied.empty()) return {"", std::move(instance)};
    if (takes_as_inputs(instance, varied)) {
      SetupContext with_options = known;
      with_options.inputs.insert(with_options.inputs.end(), varied.begin(), varied.end());
      return {"", {installed, named, workers, with_options}};
    }
    const auto instantiate = [installed, &workers, known,
                              folder = file.folder](const Setting& own) {
      return PluginInstance(installed, Options(own, "simulator", "", folder), workers, known);
    };
    auto maker =
        std::make_shared<InstanceMaker>(given, varied, instance.inputs().size(), instantiate);
    return {"", std::move(instance), std::move(maker)};
  });
  const auto isolation = isolated ? Isolation::read(file["isolate"]) : std::nullopt;
  return std::make_unique<Simulator>(std::move(scenarios), workers, passed_on.bytes(), isolation);
}

std::string SimulatorSpec::bytes() const {
  Writer writer;
  put_setting(writer, file.root);
  writer.put(file.folder.string());
  put_texts(writer, context.inputs);
  put_texts(writer, context.outputs);
  put_texts(writer, context.labels);
  put_texts(writer, context.vectors);
  put_texts(writer, context.reals);
  return writer.bytes();
}

SimulatorSpec SimulatorSpec::from(std::string_view bytes) {
  Reader reader(bytes);
  const ExperimentFile file{get_setting(reader), reader.text(), {}, {}};
  return {file,
          {file.folder,
           get_texts(reader),
           get_texts(reader),
           {},
           get_texts(reader),
           get_texts(reader),
           get_texts(reader)}};
}

std::unique_ptr<Simulator> prepared_simulator(std::string_view spec, const Workers& workers,
                                              bool isolated) {
  const SimulatorSpec read = SimulatorSpec::from(spec);
  auto simulator = read.make(Catalog::standard(read.plugin_path()), workers, isolated);
  simulator->prepare();
  return simulator;
}

}  // namespace winnow
