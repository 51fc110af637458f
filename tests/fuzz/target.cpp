// For libFuzzer. WINNOW_PARSER names the parser, whose samples are put in the folder WINNOW_CORPUS.
#include <fstream>

#include "fuzz/parsers.hpp"

namespace {

const winnow::fuzz::Parser* chosen = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* name = std::getenv("WINNOW_PARSER");
  const char* corpus = std::getenv("WINNOW_CORPUS");
  for (const winnow::fuzz::Parser& parser : winnow::fuzz::parsers()) {
    if (name == nullptr || corpus == nullptr) std::puts(parser.name.c_str());
    if (name != nullptr && corpus != nullptr && parser.name == name) chosen = &parser;
  }
  if (chosen == nullptr) std::exit(name == nullptr ? 0 : 2);
  for (std::size_t i = 0; i < chosen->samples.size(); ++i)
    std::ofstream(std::string(corpus) + "/sample-" + std::to_string(i)) << chosen->samples[i];
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t count) {
  chosen->takes({bytes, count});
  return 0;
}
