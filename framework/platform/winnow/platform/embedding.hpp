// Putting a file's text into the program. Each format of object file has its own words for it.
#pragma once

#ifdef __APPLE__
#define WINNOW_BEGIN_CONSTANT(name) \
  ".pushsection __TEXT,__const\n.private_extern _" name "\n_" name ":\n"
#else
#define WINNOW_BEGIN_CONSTANT(name) \
  ".pushsection .rodata\n.hidden " name "\n.global " name "\n" name ":\n"
#endif

/// Defines `symbol` as the text of the file at `path`, with a zero after it.
#define WINNOW_EMBED(symbol, path)                                                  \
  asm(WINNOW_BEGIN_CONSTANT(#symbol) ".incbin \"" path "\"\n.byte 0\n.popsection"); \
  extern "C" __attribute__((visibility("hidden"))) const char(symbol)[]
