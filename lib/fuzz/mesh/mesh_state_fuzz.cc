// SPDX-License-Identifier: GPL-3.0-or-later
// A node must be able to restore whatever it stores, whichever records it was started from.
#include "mesh/endpoint/contacts.h"
#include "mesh/endpoint/replay_guard.h"

#include <sstream>
#include <stdexcept>

using namespace gr::hamnet70;

namespace {

template <typename State>
void restore_and_copy(const std::string& text, State state, State copy)
{
    const Time now = Time{} + seconds(1e9);
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        try {
            state.restore(line, now);
        } catch (const std::invalid_argument&) {
            return;
        }
    }
    state.store([&](const std::string& record) { copy.restore(record, now); });
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const std::string text(reinterpret_cast<const char*>(data), size);
    restore_and_copy(text, mesh::Contacts({}, {}), mesh::Contacts({}, {}));
    restore_and_copy(text, mesh::ReplayGuard({}, {}), mesh::ReplayGuard({}, {}));
    return 0;
}
