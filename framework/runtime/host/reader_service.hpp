#pragma once

#include <winnow/abi.h>

namespace winnow {

/// The host's extension WINNOW_EXTENSION_READER.
const winnow_reader* reader_service();

}  // namespace winnow
