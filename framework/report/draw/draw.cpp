// Runs the page's own drawing code with no browser: draw SCRIPT <data >files.
// It is a program of its own because the engine claims signals and much address space.
#include <JavaScriptCore/JavaScript.h>

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>

namespace {

std::string read_all(const std::istream& stream) {
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

JSStringRef engine_text(const std::string& text) {
  return JSStringCreateWithUTF8CString(text.c_str());
}

std::string plain_text(JSContextRef context, JSValueRef value) {
  JSStringRef text = JSValueToStringCopy(context, value, nullptr);
  std::string bytes(JSStringGetMaximumUTF8CStringSize(text), '\0');
  bytes.resize(JSStringGetUTF8CString(text, bytes.data(), bytes.size()) - 1);
  return bytes;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  // Optimising a script this short costs the engine more than it gains.
  setenv("JSC_useDFGJIT", "0", 0);
  JSGlobalContextRef context = JSGlobalContextCreate(nullptr);
  JSObjectSetProperty(context, JSContextGetGlobalObject(context), engine_text("data"),
                      JSValueMakeString(context, engine_text(read_all(std::cin))), 0, nullptr);
  JSValueRef problem = nullptr;
  JSValueRef files = JSEvaluateScript(
      context, engine_text(read_all(std::ifstream(argv[1])) + "\nwinnow.files(data)"), nullptr,
      nullptr, 1, &problem);
  std::cout << plain_text(context, problem != nullptr ? problem : files) << std::flush;
  std::_Exit(problem != nullptr || !std::cout ? 1 : 0);  // nothing is worth tearing down
}
