// Small packed files, made in memory.
#pragma once

#include <zlib.h>

#include <string>
#include <utility>
#include <vector>

namespace winnow::fuzz {

inline std::string little_endian(std::size_t value, int bytes) {
  std::string text;
  for (int k = 0; k < bytes; ++k) text += static_cast<char>(value >> (8 * k));
  return text;
}

inline std::string crc_of(const std::string& text) {
  return little_endian(crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()), 4);
}

/// With one block that is stored as it is, so that a fuzzer's edits reach the text.
inline std::string gzipped(const std::string& text) {
  return "\x1F\x8B\x08" + std::string(7, '\0') + '\x01' + little_endian(text.size(), 2) +
         little_endian(~text.size(), 2) + text + crc_of(text) + little_endian(text.size(), 4);
}

/// Takes each file's name and contents, and stores them as they are.
inline std::string zipped(const std::vector<std::pair<std::string, std::string>>& files) {
  std::string body;
  std::string directory;
  for (const auto& [name, text] : files) {
    const std::string header = little_endian(10, 2) + std::string(8, '\0') + crc_of(text) +
                               little_endian(text.size(), 4) + little_endian(text.size(), 4) +
                               little_endian(name.size(), 4);
    directory.append("PK\x01\x02").append(2, '\0').append(header).append(10, '\0');
    directory.append(little_endian(body.size(), 4)).append(name);
    body.append("PK\x03\x04").append(header).append(name).append(text);
  }
  return body + directory + "PK\x05\x06" + std::string(4, '\0') + little_endian(files.size(), 2) +
         little_endian(files.size(), 2) + little_endian(directory.size(), 4) +
         little_endian(body.size(), 4) + std::string(2, '\0');
}

inline std::string small_workbook() {
  return zipped(
      {{"xl/workbook.xml", R"(<w><sheets><sheet name="one" r:id="r1"/></sheets></w>)"},
       {"xl/_rels/workbook.xml.rels", R"(<r><Relationship Id="r1" Target="s.xml"/></r>)"},
       {"xl/sharedStrings.xml", "<s><si><t>date</t></si><si><r><t>y</t></r></si></s>"},
       {"xl/styles.xml", R"(<s><cellXfs><xf/><xf numFmtId="14"/></cellXfs></s>)"},
       {"xl/s.xml",
        R"(<s><sheetData><row r="2"><c t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c></row>)"
        R"(<row><c s="1"><v>43892</v></c><c r="C3"><v>5</v></c></row></sheetData></s>)"}});
}

}  // namespace winnow::fuzz
