// Saving and loading a list of texts, as its length and then each text. Stored studies hold this
// form.
#pragma once

#include <cstdint>
#include <string>
#include <vector>
#include <winnow/bytes.hpp>

namespace winnow {

inline void put_texts(Writer& writer, const std::vector<std::string>& texts) {
  writer.put<std::uint64_t>(texts.size());
  for (const std::string& text : texts) writer.put(text);
}

inline std::vector<std::string> get_texts(Reader& reader) {
  std::vector<std::string> texts;
  for (auto left = reader.get<std::uint64_t>(); left > 0; --left) texts.push_back(reader.text());
  return texts;
}

}  // namespace winnow
