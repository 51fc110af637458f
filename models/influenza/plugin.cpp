#include "contacts.hpp"
#include "model.hpp"

WINNOW_PLUGINS(winnow::simulator<influenza::Influenza<influenza::SparseContacts>>(
    "influenza", "Influenza among the people of Seattle, with school closure or antivirals"))
