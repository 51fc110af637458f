#include "runtime/store/fields.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/errors.hpp"

namespace winnow {

std::string_view Fields::next_key(std::string_view& keys) {
  const std::string_view key = keys.substr(0, keys.find(','));
  keys.remove_prefix(std::min(keys.find_first_not_of(", ", key.size()), keys.size()));
  return key;
}

bool Fields::has(std::string_view key) const { return source_->contains(std::string(key)); }

Fields Fields::member(std::string_view key) {
  named_.push_back(key);
  return reading() ? from(source_->at(std::string(key))) : into((*target_)[std::string(key)]);
}

void Fields::others(ByName<TextOrNumbers>& values) {
  if (!reading()) {
    for (auto& [key, value] : values) into((*target_)[key]).scalar(value);
    return;
  }
  for (const auto& [key, value] : source_->items()) {
    if (std::ranges::count(named_, key) == 0)
      from(value).scalar(values.emplace_back(key, TextOrNumbers()).second);
  }
}

std::size_t Fields::items(std::size_t count) {
  if (!reading()) *target_ = Json::array_t(count);
  return source_->size();
}

std::size_t Fields::entries(std::size_t count) {
  if (reading()) return source_->size();
  *target_ = Json::object();
  target_->get_ref<Json::object_t&>().reserve(count);
  return count;
}

Fields Fields::item(std::size_t index) {
  return reading() ? from(source_->at(index)) : into(target_->at(index));
}

Fields Fields::entry(std::size_t index, std::string& name) {
  // An ordered object is a plain list of pairs, so looking each entry up by key would be quadratic.
  if (!reading())
    return into(target_->get_ref<Json::object_t&>().emplace_back(name, nullptr).second);
  const auto& [key, value] = source_->get_ref<const Json::object_t&>().data()[index];
  name = key;
  return from(value);
}

std::size_t Fields::choice(std::size_t index, std::span<const std::string_view> names) {
  if (!reading()) *target_ = names[index];
  const auto found = std::ranges::find(names, source_->get_ref<const std::string&>());
  if (found != names.end()) return found - names.begin();
  throw InputError({"study.db"}, "a newer winnow wrote " + source_->dump() + ". Update winnow.");
}

void Fields::scalar(bool& value) { reading() ? void(value = *source_) : void(*target_ = value); }

void Fields::scalar(std::size_t& value) {
  reading() ? void(value = *source_) : void(*target_ = value);
}

void Fields::scalar(double& value) {
  if (!reading()) *target_ = value;
  value = source_->is_null() ? std::nan("") : source_->get<double>();
}

void Fields::scalar(std::string& value) {
  reading() ? void(value = *source_) : void(*target_ = value);
}

void Fields::scalar(TextOrNumbers& value) {
  if (reading()) {
    value = source_->is_string()  ? TextOrNumbers(std::string())
            : source_->is_array() ? TextOrNumbers(std::vector<double>())
                                  : TextOrNumbers(0.0);
  }
  std::visit([&](auto& held) { transfer(held); }, value);
}

}  // namespace winnow
